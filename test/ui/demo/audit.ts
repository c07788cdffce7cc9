import { DEMO_USERS } from '../../../src/demo/index.js';
import { signIn } from '../../support/app.js';
import { startBank } from '../bank.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { click, enterValue, pick, textsOf } from '../list-steps.js';

const [support, auditor, operations] = ['support', 'auditor', 'operations'].map((name) =>
  DEMO_USERS.find(({ role }) => role === name),
);
const sentences = (page) => textsOf(page.locator('.event-sentence'));

describeInBrowser('auditing and granting rights in the bank', () => {
  const ui = useBrowser(startBank);

  async function narrow(page, name, choice) {
    await click(page.getByRole('group', { name: 'Quick filters' }), name);
    await pick(page, choice);
  }

  test("a support agent's reveal is found by the auditor, who then sees all that was done with the record", async () => {
    const [{ id, iban }] = await ui.db.query(`
      SELECT a.id, iban FROM bank_accounts a JOIN organizations o ON o.id = organization_id WHERE country = 'FR' LIMIT 1`);
    const agent = await ui.open(`/r/bank_accounts/${id}`, { as: support });
    await agent.getByRole('button', { name: /^Reveal/ }).click();
    await agent.getByRole('dialog').getByRole('textbox').fill('Caller <b>asked</b>');
    await click(agent.getByRole('dialog'), 'Reveal');
    await agent.getByText(iban).waitFor();
    expect(await agent.getByRole('link', { name: /^(Audit|Who looked)$/ }).count()).toBe(0);

    const page = await ui.open('/', { as: auditor });
    await page.getByRole('link', { name: 'Audit', exact: true }).click();
    await narrow(page, 'Kind', 'Reveals');
    const reveal = `${support.email} revealed IBAN of Bank accounts #${id} — “Caller <b>asked</b>”`;
    await expectSoon(() => sentences(page), [reveal]);
    await page.keyboard.press('j');
    const panel = page.getByRole('complementary');
    await panel.getByText('Caller <b>asked</b>').waitFor();
    await expectAccessible(page);
    expect(await page.content()).not.toContain(iban);

    await panel.getByRole('link', { name: `#${id}`, exact: true }).click();
    await page.getByRole('heading', { name: `Who looked at Bank accounts #${id}` }).waitFor();
    expect(new URL(page.url()).search).toBe(`?resource=bank_accounts&key=${id}`);
    await expectSoon(
      () => sentences(page),
      expect.arrayContaining([reveal, `${support.email} opened Bank accounts #${id}`]),
    );
    const address = page.url();
    await page
      .getByRole('link', { name: `Bank accounts #${id}` })
      .first()
      .click();
    await page.getByRole('link', { name: 'Who looked' }).click();
    expect(page.url()).toBe(address);
  });

  test('quick filters add to the builder, last in the URL, and an event shows before and after', async () => {
    const [{ name }] = await ui.db.query('SELECT name FROM organizations WHERE id = 3');
    const colleague = await signIn(ui.url, operations);
    for (const id of [3, 4])
      await colleague.patch(`/api/resources/organizations/records/${id}`, { values: { name: `<i>${id}</i>` } });
    await ui.api.patch('/api/resources/organizations/records/3', { values: { name: 'Third' } });
    const changed = (actor, id) => `${actor.email} changed Name of Organizations #${id}`;

    const page = await ui.open('/-/audit', { as: auditor });
    await narrow(page, 'Kind', 'Changes');
    await narrow(page, 'Resource', 'Organizations');
    await narrow(page, 'Period', 'Last 7 days');
    await click(page, 'Record');
    await page.getByRole('combobox').fill('3');
    await page.keyboard.press('Enter');
    await expectSoon(() => sentences(page), [changed(ui.admin, 3), changed(operations, 3)]);
    await click(page, 'Filter');
    await pick(page, 'Actor role');
    await enterValue(page, 'operations');
    await expectSoon(() => sentences(page), [changed(operations, 3)]);
    await click(page, 'Any record');
    await narrow(page, 'Actor', operations.email);
    await expectSoon(() => sentences(page), [changed(operations, 4), changed(operations, 3)]);

    await page.locator('tbody time').last().click();
    await page.reload();
    const changes = page.getByRole('table', { name: 'Changes' }).locator('tbody :is(th, td)');
    await expectSoon(() => changes.allInnerTexts(), ['Name', name, '<i>3</i>']);
    expect(await sentences(page)).toHaveLength(2);
  });

  test('the role editor offers the actions of a resource, and approval only of those that ask for it', async () => {
    const { actions } = (await ui.api.get('/api/resources')).body.data.find(({ name }) => name === 'transactions');
    const guarded = actions.filter(({ approval }) => approval);
    await ui.api.post('/api/roles', { name: 'checker', permissions: { transactions: { can: ['read'] } } });
    const page = await ui.open('/-/roles?role=checker');
    await click(page.getByRole('table'), 'Transactions');
    const [run, approve] = ['May run', 'May approve'].map((name) => page.getByRole('group', { name }));
    expect(await approve.getByRole('checkbox').count()).toBe(guarded.length + 1);
    await run.getByLabel(actions.at(-1).label, { exact: true }).check();
    await approve.getByLabel(guarded[0].label, { exact: true }).check();
    await click(page, 'Save role');
    await expectSoon(async () => (await ui.api.get('/api/roles/checker')).body.permissions, {
      transactions: { can: ['read'], actions: [actions.at(-1).name], approve: [guarded[0].name] },
    });
  });

  test('a role that reads part of the log is told so, and is not offered to verify it', async () => {
    const permissions = { labels: { can: ['read'] }, 'backroom.audit_events': { can: ['read'], hidden: ['address'] } };
    const user = { email: 'partial@example.com', password: 'a long password', role: 'partial' };
    await ui.api.post('/api/roles', { name: 'partial', permissions });
    await ui.api.post('/api/users', user);
    ui.expectRefusal(403);
    const page = await ui.open(`/-/audit?actor=${user.email}`, { as: user });
    await page.getByText('Only events on what your role reads in full').waitFor();
    await expectSoon(() => sentences(page), [`${user.email} signed in`]);
    expect(await page.getByRole('button', { name: 'Verify now' }).count()).toBe(0);
  });

  test('the chain verifies, and after tampering the altered event is named and opens', async () => {
    const page = await ui.open('/-/audit?kind=log', { as: auditor, colorScheme: 'dark' });
    await click(page, 'Verify now');
    await click(page, 'Verified just now');
    await page.getByText(/Sealed up to event \d+/).waitFor();
    await page.keyboard.press('Escape');

    const [{ id }] = await ui.db.query(`SELECT min(id) AS id FROM backroom.audit_events WHERE action = 'auth.sign_in'`);
    await ui.db.query(`
      ALTER TABLE backroom.audit_events DISABLE TRIGGER USER;
      UPDATE backroom.audit_events SET actor = 'framed@example.com' WHERE id = ${id}`);
    await click(page, 'Verify now');
    await page
      .getByRole('alert')
      .getByRole('link', { name: `Event ${id} was altered.` })
      .click();
    await page.getByRole('complementary').getByText('framed@example.com signed in').waitFor();
    await expectAccessible(page);
  });
});
