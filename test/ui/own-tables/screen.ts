import { AuditLog } from '../../../src/modules/core/audit/audit-log.js';
import { SIDE_TABLES, WIDE_OPTIONS, WIDE_SCHEMA } from '../../records/wide-schema.js';
import { ADMIN, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { click, textsOf } from '../list-steps.js';
import { expectField, expectRecord, input, line, region, save } from '../record-steps.js';

describeInBrowser("a record's screen, with 117 relations", () => {
  const ui = useBrowser(async () => {
    const backroom = await startBackroom({ sql: WIDE_SCHEMA, options: WIDE_OPTIONS });
    for (const name of ['new', 'called']) await backroom.api.post(`/api/segments/${name}/refresh?wait=true`);
    return { ...backroom, admin: ADMIN };
  });
  const loaded = (page) => page.locator('.record-related[aria-busy=false]').waitFor();
  const cards = (page) =>
    page.locator('.related-card').evaluateAll((all) => all.map(({ ariaLabel }) => ariaLabel).sort());

  /** The API requests that a step makes, and the events that it leaves. */
  async function costOf(page, step) {
    const events = async () => {
      await ui.app.get(AuditLog).flush();
      return (await ui.db.query('SELECT action FROM backroom.audit_events ORDER BY id')).map(({ action }) => action);
    };
    const before = (await events()).length;
    const requests = [];
    const note = (request) => requests.push(`${request.method()} ${new URL(request.url()).pathname}`);
    page.on('request', note);
    await step();
    // Whatever the last drawing asks for is sent before this is.
    await page.evaluate(
      `new Promise((done) => requestAnimationFrame(() => setTimeout(done))).then(() => fetch('/health/live'))`,
    );
    page.off('request', note);
    return {
      requests: requests
        .filter((one) => one.includes('/api/'))
        .map((one) => one.replace('/api/resources/customers', '…')),
      events: (await events()).slice(before),
    };
  }

  test('a queue, a record, the next one, a save and a note are one request and one event each', async () => {
    const page = await ui.open('/r/agents');
    const queue = page.getByRole('navigation').getByRole('link', { name: /^New customers/ });
    await page.getByText('1 record', { exact: true }).waitFor();
    expect(
      await costOf(page, async () => {
        await queue.click();
        await page.getByText('5 records').waitFor();
      }),
    ).toEqual({ requests: ['POST …/query'], events: ['record.list', 'record.related'] });
    expect(
      await costOf(page, async () => {
        await page.getByRole('link', { name: 'Ada' }).click();
        await loaded(page);
      }),
    ).toEqual({ requests: ['POST …/records/1/screen'], events: ['record.read'] });
    expect(
      await costOf(page, async () => {
        await page.keyboard.press('j');
        await expectRecord(page, 'customers', 2);
        await loaded(page);
      }),
    ).toEqual({ requests: ['POST …/records/1/screen'], events: ['record.read'] });
    expect(await cards(page)).toEqual([]);

    await page.keyboard.press('e');
    await input(page, 'Status').fill('active');
    await input(page, 'Phone').fill('555');
    expect(await costOf(page, () => save(page))).toEqual({
      requests: ['PATCH …/records/2'],
      events: ['record.update'],
    });
    await expectField(page, 'Phone', '555');
    expect(await textsOf(region(page, 'Segments').getByRole('link'))).toEqual(['Called']);
    await page.getByText('This record is no longer in the list').waitFor();
    await region(page, 'Timeline').getByText('changed the record').waitFor();
    await click(page, 'Actions');
    await page.getByRole('menuitem', { name: 'Welcome', disabled: true }).waitFor();
    await page.keyboard.press('Escape');
    await queue.getByText('4').waitFor();

    await input(page, 'New note').fill('Called back');
    expect(
      await costOf(page, async () => {
        await click(page, 'Add note');
        await page.locator('.left-note').waitFor();
      }),
    ).toEqual({ requests: ['POST …/records/2/notes'], events: ['note.create'] });

    await page.getByRole('link', { name: 'New customers', exact: true }).last().click();
    await expectSoon(() => page.locator('tr[data-key]').count(), 4);
  });

  test('shows filled facts and the lists that hold something, and finds the rest', async () => {
    const page = await ui.open('/r/customers/1');
    await loaded(page);
    expect(await cards(page)).toEqual(['Orders', `Side ${SIDE_TABLES}`, 'Tickets']);
    expect(await textsOf(region(page, 'Orders').getByRole('heading'))).toEqual(['Orders 12']);
    expect(await region(page, 'Orders').locator('tr[data-key]').count()).toBe(5);
    expect(await region(page, 'Orders').getByText('Ada').count()).toBe(0);
    expect(await line(page, 'Phone').count()).toBe(0);
    await click(page, /^2 empty/);
    await expectAccessible(page);
    await line(page, 'Phone').hover();
    await click(page, 'Edit Phone');
    await expectSoon(() => input(page, 'Phone').evaluate((field) => field.matches(':focus')), true);
    await page.keyboard.press('Escape');

    await input(page, 'Find a related list').fill('cal');
    expect(await textsOf(region(page, 'Other related records').getByRole('button'))).toEqual(['Calls 0']);
    await page.keyboard.press('Enter');
    await region(page, 'Calls').getByText('No records yet').waitFor();
    await click(page, 'All related records');
    await region(page, 'Orders').getByRole('link').first().click();
    await click(page, 'Next record');
    await expectRecord(page, 'orders', 2);

    await page.getByRole('link', { name: 'Who looked' }).click();
    await page.getByText('opened Customers #1').first().click();
    await page.getByRole('complementary').getByText('Also shown').waitFor();
  });

  test('keeps the focus as a list opens and closes and an edit is left, and folds many flags that say No', async () => {
    const flags = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12].map((n) => `ADD flag_${n} boolean DEFAULT ${n === 12}`);
    await ui.db.query(`ALTER TABLE tickets ${flags.join()}`);
    const page = await ui.open('/r/customers/1');
    const expectFocus = (name) =>
      expectSoon(() => page.evaluate('document.activeElement.ariaLabel ?? document.activeElement.innerText'), name);
    await loaded(page);
    for (const close of [() => page.keyboard.press('Escape'), () => click(page, 'All related records')]) {
      await click(page, 'See all Tickets');
      await expectFocus('All related records');
      await close();
      await expectFocus('See all Tickets');
    }
    await page.keyboard.press('e');
    await input(page, 'Name').press('Escape');
    await expectFocus('Fields');

    await page.goto(`${ui.url}/r/tickets/1`);
    await expectField(page, 'Flag 12', 'Yes');
    expect(await line(page, 'Flag 11').count()).toBe(0);
    await click(page, /^\d+ “No” fields/);
    await expectField(page, 'Flag 11', 'No');
  });

  test('is worked on while a related table is locked', async () => {
    const blocker = await ui.db.pool.connect();
    try {
      await blocker.query('BEGIN; LOCK TABLE orders');
      const page = await ui.open('/r/customers/3', { viewport: { width: 390, height: 780 } });
      await page.getByRole('button', { name: 'Edit', exact: true }).click();
      await input(page, 'Name').fill('Cyd');
      await save(page);
      await region(page, 'Orders').getByRole('alert').waitFor();
      await loaded(page);
      await expectField(page, 'Name', 'Cyd');
      expect(await page.locator('.record').evaluate((body) => body.scrollWidth - body.clientWidth)).toBe(0);
    } finally {
      await blocker.query('ROLLBACK');
      blocker.release();
    }
  });

  test('keeps the facts and a half-typed edit when its answer is cut short, and says what is missing', async () => {
    const page = await ui.open('/r/agents');
    await page.route('**/screen', async (route) => {
      const response = await route.fetch();
      const text = await response.text();
      await route.fulfill({ response, body: text.slice(0, text.indexOf('\n') + 5) });
    });
    await page.goto(`${ui.url}/r/customers/1`);
    const note = page.locator('.record > [role=alert]');
    await note.getByText(/The related records, .*timeline.* could not be loaded. The answer was cut short/).waitFor();
    await expectField(page, 'Name', 'Ada');
    await page.unroute('**/screen');

    await page.route('**/screen', (route) => route.abort('connectionreset'));
    ui.expectLostAnswer();
    ui.expectLostAnswer();
    await note.getByRole('button', { name: 'Try again' }).click();
    await note.getByText('The server cannot be reached').waitFor();
    await expectField(page, 'Name', 'Ada');
    await page.unroute('**/screen');

    await page.getByRole('button', { name: 'Edit', exact: true }).click();
    await input(page, 'Name').fill('Adel');
    await note.getByRole('button', { name: 'Try again' }).click();
    await region(page, 'Orders').waitFor();
    await loaded(page);
    expect([await input(page, 'Name').inputValue(), await page.getByRole('alert').count()]).toEqual(['Adel', 0]);
    await click(page, 'Cancel');
    await click(page, 'Discard');
  });

  test('has one timeline, with waiting approvals on top, older entries on demand, and notes alone', async () => {
    const record = '/api/resources/customers/records/4';
    await ui.api.post(`${record}/notes`, { text: 'The oldest' });
    for (let n = 1; n <= 21; n++) await ui.api.patch(record, { values: { fax: `${n}` } });
    await ui.api.post('/api/resources/customers/actions/erase', { keys: ['4'] });
    await ui.api.post(`${record}/notes`, { text: 'The newest' });
    const page = await ui.open('/r/customers/4');
    const entries = async () =>
      (await textsOf(region(page, 'Timeline').getByRole('listitem'))).map(
        (text) => /waiting for approval|The \w+est|asked for approval|changed/.exec(text)?.[0],
      );
    const first = ['waiting for approval', 'The newest', 'asked for approval'];
    await expectSoon(entries, [...first, ...Array(18).fill('changed')]);
    await click(page, 'Only notes');
    await expectSoon(entries, ['The newest', 'The oldest']);
    await click(page, 'Only notes');
    await click(page, 'Show older');
    await expectSoon(entries, [...first, ...Array(21).fill('changed'), 'The oldest']);
    await expectAccessible(page);
  });
});
