import { and, defineResource, where } from '../../../src/index.js';
import { ADMIN, PASSWORD, startBackroom } from '../../support/app.js';
import { must } from '../../support/small-business.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { choose, click, pick, textsOf } from '../list-steps.js';

const SCHEMA = `
  CREATE TABLE cases (id int PRIMARY KEY, name text, status int NOT NULL DEFAULT 1, refund_cents int, note text, closed_at timestamptz);
  INSERT INTO cases (id, name) VALUES (1, 'First'), (2, 'Second')`;
const fields = {
  status: { format: { kind: 'labels', names: { 1: 'Open', 2: 'Settled' } } },
  refund_cents: { format: { kind: 'money', scale: 2, currency: 'EUR' } },
} as const;
const [CLERK, BOSS, LEAD] = ['clerk', 'boss', 'lead'].map((role) => ({
  email: `${role}@example.com`,
  password: PASSWORD,
  role,
}));
const EDITS = { can: ['read', 'update'], locked: ['status'] };

async function start() {
  const roles = [{ name: 'auditor', permissions: { cases: { can: ['read'] } } }];
  const options = { writable: true, jobs: false, roles, resources: [defineResource('cases', { fields })] };
  const backroom = await startBackroom({ sql: SCHEMA, options });
  const permissions = { clerk: { cases: EDITS }, boss: { '*': { can: ['read'] } }, lead: { cases: EDITS } };
  for (const user of [CLERK, BOSS, LEAD]) {
    await must(backroom.api.post('/api/roles', { name: user.role, permissions: permissions[user.role] }));
    await backroom.as(user);
  }
  return { ...backroom, admin: ADMIN };
}

describeInBrowser('the editor of actions', () => {
  const ui = useBrowser(start);
  const entry = async (name) => (await ui.api.get(`/api/registry/actions/cases%2F${name}`)).body;
  const define = async (definition) => {
    const { version = null } = await entry(definition.name);
    const change = { kind: 'actions', definition: { resource: 'cases', ...definition }, version };
    await must(ui.api.post('/api/registry/changes', { changes: [change] }));
  };
  const permissionOf = async (role) => (await ui.api.get(`/api/roles/${role}`)).body.permissions.cases;
  const setField = async (page, label) => {
    await click(page, 'Set a field');
    await pick(page, label);
  };
  const save = async (page) => {
    await click(page, 'Save action');
    await page.getByRole('link', { name: 'New action' }).waitFor();
  };

  test('makes an action with its roles, which one colleague asks for and another approves, and deletes it', async () => {
    const page = await ui.open('/r/cases');
    await page.getByRole('link', { name: 'Edit actions' }).click();
    await page.getByRole('link', { name: 'New action' }).click();
    await page.getByLabel('Name', { exact: true }).fill('Settle case');
    await setField(page, 'Status');
    await click(page, 'Save action');
    await page.getByText('Say what Status is set to.').waitFor();
    await page.getByLabel('Value for Status').selectOption({ label: 'Settled' });
    await setField(page, 'Refund');
    await page.getByLabel('Set Refund to').selectOption('answer');
    await setField(page, 'Closed at');
    await page.getByRole('radio', { name: 'Sometimes' }).check();
    await page.getByLabel('Or if an answer is over a number').check();
    await page.getByRole('textbox', { name: 'Is over' }).fill('500');
    await page.getByText('Only administrators could run it.').waitFor();
    const [runs, approves] = ['May run it', 'May approve it'].map((name) => page.getByRole('group', { name }));
    expect(await runs.getByLabel('auditor').isDisabled()).toBe(true);
    await runs.getByLabel('clerk').check();
    await approves.getByLabel('boss').check();
    const summary = page.getByRole('complementary', { name: 'Summary' });
    await summary.getByLabel('Refund (EUR)').waitFor();
    expect(await summary.locator('p').innerText()).toBe(
      'It sets Status to Settled (2), Refund to the answer to “Refund” and Closed at to the time of the run. It needs approval if the answer to “Refund” is over 500.',
    );
    await expectAccessible(page);
    await save(page);
    expect(await permissionOf('clerk')).toEqual({ ...EDITS, actions: ['settle_case'] });
    expect(await permissionOf('boss')).toEqual({ can: ['read'], approve: ['settle_case'] });

    const clerk = await ui.open('/r/cases/1', { as: CLERK });
    await click(clerk, 'Settle case');
    await clerk.getByLabel('Refund (EUR)').fill('600.50');
    await click(clerk, 'Request approval');
    await clerk.getByRole('dialog').getByText('Awaiting approval').waitFor();
    const [{ id }] = (await ui.api.get('/api/approvals')).body.data;
    const boss = await ui.open(`/-/approvals/${id}`, { as: BOSS });
    await expectSoon(
      () => textsOf(boss.getByRole('list', { name: 'What it sets' }).getByRole('listitem')),
      ['Status to Settled (2)', 'Refund to 600.50 EUR', 'Closed at to the time of the run'],
    );
    await click(boss, 'Approve');
    await click(boss, 'Approve and run');
    await expectSoon(
      () => ui.db.query('SELECT status, refund_cents FROM cases WHERE id = 1'),
      [{ status: 2, refund_cents: 60_050 }],
    );

    await page.getByRole('link', { name: 'Edit Settle case' }).click();
    await choose(page, 'Manage Settle case', 'Delete action');
    await click(page, 'Delete action');
    await page.getByText('No actions yet').waitFor();
    expect([await permissionOf('clerk'), await permissionOf('boss')]).toEqual([EDITS, { can: ['read'] }]);
  });

  test("shows a colleague's change to another part before it saves that, and asks about one to the same part", async () => {
    const tag = { name: 'tag', label: 'Tag', set: [{ field: 'note', value: 'first' }] };
    await define(tag);
    const page = await ui.open('/-/actions/cases/tag');
    await page.getByLabel('Value for Note').fill('mine');
    const when = and(where('status', 'eq', 1));
    await define({ ...tag, when, set: [{ field: 'note', value: 'theirs' }] });
    await click(page, 'Save action');
    await page.getByText(/Applies to was “Every record” and is now “Status .*Open”/).waitFor();
    await click(page, 'Save action');
    await page.getByRole('dialog').getByText('Note to theirs').waitFor();
    await page
      .getByRole('dialog')
      .getByRole('radio', { name: /Note to mine/ })
      .check();
    await page.getByRole('dialog').locator('[type=submit]').click();
    await page.getByText('Action saved').waitFor();
    expect((await entry('tag')).definition).toMatchObject({ when, set: [{ field: 'note', value: 'mine' }] });
  });

  test('gives a shortcut no rights before it has shown that its approval was taken out meanwhile', async () => {
    const thaw = { name: 'thaw', shortcut: true, form: [{ name: 'to' }], set: [{ field: 'status', answer: 'to' }] };
    await define({ ...thaw, approval: {} });
    const page = await ui.open('/-/actions/cases/thaw');
    await page.getByText('The roles that I choose').click();
    await define(thaw);
    await click(page, 'Save action');
    await page.getByText('Approval was “It always needs approval” and is now “It needs no approval”').waitFor();
    expect((await entry('thaw')).definition.shortcut).toBe(true);
    await page.getByRole('radio', { name: 'Always' }).check();
    await save(page);
    const form = [{ name: 'to', choices: ['1', '2'] }];
    expect((await entry('thaw')).definition).toEqual({
      resource: 'cases',
      name: 'thaw',
      set: thaw.set,
      form,
      approval: {},
    });
  });

  test('a form that was open while its action changed shows the change before it runs', async () => {
    const ask = {
      name: 'ask',
      label: 'Ask',
      shortcut: true,
      form: [{ name: 'text' }],
      set: [{ field: 'note', answer: 'text' }],
    };
    await define(ask);
    const page = await ui.open('/r/cases/2', { as: CLERK });
    await click(page, 'Ask');
    await page.getByLabel('Text').fill('Typed once');
    await define({ ...ask, set: [...ask.set, { field: 'name', value: 'Asked' }] });
    ui.expectRefusal(409);
    await click(page, 'Ask');
    await page.getByText('The action was changed after you opened it').waitFor();
    await page.getByText('Name to Asked').waitFor();
    await click(page, 'Ask');
    await page.getByText('Ask: done').waitFor();
    expect(await ui.db.query('SELECT name, note FROM cases WHERE id = 2')).toEqual([
      { name: 'Asked', note: 'Typed once' },
    ]);
  });

  test('a role that is given the right makes a shortcut on a phone, and a segment that is not live', async () => {
    const roles = await ui.open('/-/roles?role=lead');
    await click(roles.getByRole('table'), 'Cases');
    for (const name of [/^Segments/, /^Actions/])
      await roles.getByRole('group', { name: 'May manage' }).getByLabel(name).check();
    await click(roles, 'Save role');
    await roles.getByText('Role saved').waitFor();
    expect(await permissionOf('lead')).toEqual({ ...EDITS, manage: ['segments', 'actions'] });

    // It has the name that the shortcut would get, and the delegate does not see it.
    await define({ name: 'called', set: [{ field: 'status', value: 1 }] });
    ui.expectRefusal(403);
    const page = await ui.open('/r/cases/2', { as: LEAD, viewport: { width: 390, height: 800 } });
    await choose(page, 'More', 'Edit actions');
    await page.getByRole('link', { name: 'New action' }).click();
    await page.getByLabel('Name', { exact: true }).fill('Called');
    await click(page, 'Set a field');
    await expectSoon(() => textsOf(page.getByRole('option')), ['Closed at', 'Name', 'Note', 'Refund']);
    await pick(page, 'Note');
    await page.getByLabel('Set Note to').selectOption('email');
    expect(await page.locator('.page-body').evaluate((body) => body.scrollWidth - body.clientWidth)).toBe(0);
    await save(page);
    expect((await entry('called_2')).definition).toMatchObject({
      shortcut: true,
      set: [{ field: 'note', user: 'email' }],
    });

    await page.getByRole('link', { name: 'Cases' }).last().click();
    await choose(page, 'Save as', 'Save as a segment');
    await page.getByLabel('Name').fill('All of them');
    expect(await textsOf(page.getByRole('radiogroup', { name: 'Freshness' }).locator('label'))).toEqual([
      'Scheduled',
      'Per request',
    ]);
    await page.getByText('Per request').click();
    await click(page, 'Save segment');
    await choose(page, 'Manage All of them', 'Edit segment');
    await page.getByRole('dialog', { name: 'Edit the segment' }).waitFor();
  });
});
