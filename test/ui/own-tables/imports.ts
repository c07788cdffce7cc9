import { SEED, SHOP, workbook } from '../../imports/kit.js';
import { ADMIN, startBackroom } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { choose, click, textsOf } from '../list-steps.js';

const [AUDITOR, READER] = ['auditor', 'reader'].map((role) => ({
  email: `${role}@example.com`,
  password: 'another password',
  role,
}));
const roles = [
  { name: 'auditor', permissions: { customers: { can: ['read', 'export'] } } },
  { name: 'reader', permissions: { customers: { can: ['read'] } } },
];

describeInBrowser('imports and lists', () => {
  const ui = useBrowser(async () => ({
    ...(await startBackroom({ sql: SHOP, options: { writable: true, roles, users: [AUDITOR, READER] } })),
    admin: ADMIN,
  }));
  beforeEach(() => ui.db.query(SEED));

  const give = (page, name, content) =>
    page.locator('input[type=file]').setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(content) });
  const summary = (page) => page.getByRole('list', { name: 'Summary' }).getByRole('listitem').allInnerTexts();
  const rowsOf = (within) => textsOf(within.locator('tbody tr'));
  const openWizard = async () => {
    const page = await ui.open('/r/customers');
    await click(page, 'Import');
    await page.getByRole('menuitem', { name: 'Import a file' }).click();
    return page;
  };

  test('a file is mapped, its question is answered, its changes are shown, and then it is imported', async () => {
    const page = await openWizard();
    await give(page, 'customers.csv', 'ID;Nom;Born on;Balance\n1;Ada;;12,50\n3;Cy;01/02/1990;');
    await page.getByLabel('Field for Nom').selectOption('full_name');
    await expectAccessible(page);
    await click(page, 'Day first: 1 February');
    await expectSoon(() => summary(page), ['1 to create', '1 to update', '0 unchanged', '0 errors']);
    await page.getByRole('tab', { name: 'Changes' }).click();
    await expectSoon(
      () => rowsOf(page.getByRole('table', { name: 'Changes' })),
      ['2 1 Balance 10.0000 → 12.50', expect.stringMatching(/^3 New .*Cy.*1990-02-01$/)],
    );
    await page.getByLabel('Reason').fill('Ticket 7');
    await click(page, 'Import 2 rows');
    await page.getByText('Imported: 1 created, 1 updated').waitFor();
    await page.locator('tr[data-key="3"]').waitFor();
    expect(await ui.db.query('SELECT born_on::text FROM customers WHERE id = 3')).toEqual([{ born_on: '1990-02-01' }]);
    expect(await ui.db.query(`SELECT reason FROM backroom.audit_events WHERE action = 'import'`)).toEqual([
      { reason: 'Ticket 7' },
    ]);
  });

  test('a wrong file and wrong cells are named, and a running import shows its progress and can be cancelled', async () => {
    const page = await openWizard();
    ui.expectRefusal(415);
    await give(page, 'old.xls', Buffer.from('d0cf11e0a1b11ae1', 'hex'));
    await page.getByRole('alert').getByText('old Excel workbook').waitFor();
    await give(
      page,
      'new.xlsx',
      await workbook({
        One: [
          ['id', 'balance'],
          [1, 'lots'],
        ],
      }),
    );
    await expectSoon(
      () => rowsOf(page.getByRole('table', { name: 'Errors' })),
      [expect.stringMatching(/^2 B ?balance .*not lots/)],
    );
    expect(await page.getByRole('dialog').getByRole('button', { name: 'Import', exact: true }).isDisabled()).toBe(true);
    await expectAccessible(page);

    await give(page, 'same.csv', 'id,balance\n1,10');
    await page.getByText('There is nothing to import: the records have these values already.').waitFor();
    await give(page, 'mended.csv', 'id,balance\n1,5');
    await page.getByRole('button', { name: 'Import 1 row' }).waitFor();
    const blocker = await ui.db.pool.connect();
    try {
      await blocker.query('BEGIN; SELECT FROM customers FOR UPDATE');
      await click(page, 'Import 1 row');
      await page.getByText('Importing: 0 of 1').waitFor();
      await click(page, 'Cancel');
      await expectSoon(
        () => ui.db.query('SELECT state FROM backroom.imports ORDER BY started_at DESC LIMIT 1'),
        [{ state: 'failed' }],
      );
    } finally {
      await blocker.query('ROLLBACK');
      blocker.release();
    }
    expect(await ui.db.query('SELECT balance FROM customers WHERE id = 1')).toEqual([{ balance: '10.0000' }]);
  });

  test('pasted emails become a segment, which its author can delete', async () => {
    const page = await ui.open('/r/customers', { as: AUDITOR });
    await click(page, 'Segment from a list');
    await page.getByRole('dialog').getByLabel('Name', { exact: true }).fill('To call');
    await page.getByLabel('Entries', { exact: true }).fill('bo@example.com\nnobody@example.com');
    await expectSoon(
      () => rowsOf(page.getByRole('region', { name: 'Entries that matched nothing' })),
      ['2 nobody@example.com'],
    );
    await expectAccessible(page);
    // The build seems to last until the segment is deleted, and the page learns of that before the answer comes.
    await page.route('**/api/segments', async (route) => {
      if (route.request().method() !== 'GET') return route.fallback();
      const { data } = await (await route.fetch()).json();
      return route.fulfill({ json: { data: data.map((segment) => ({ ...segment, refreshing: true })) } });
    });
    await page.route('**/api/segments/*', async (route) => {
      if (route.request().method() !== 'DELETE') return route.fallback();
      const response = await route.fetch();
      await page.getByText('A fixed list, brought by').waitFor({ state: 'detached' });
      return route.fulfill({ response });
    });
    await click(page, 'Save 1 record');
    await page.getByText('A fixed list, brought by auditor@example.com').waitFor();
    await expectSoon(
      () => page.locator('tr[data-key]').evaluateAll((rows) => rows.map((row) => row.dataset.key)),
      ['2'],
    );
    await choose(page, 'Manage To call', 'Delete segment');
    await click(page, 'Delete segment');
    await page.getByText('Segment deleted').waitFor();
    expect(await ui.db.query('SELECT name FROM backroom.segments')).toEqual([]);
  });

  test('a role that may only read is offered neither', async () => {
    const page = await ui.open('/r/customers', { as: READER });
    await page.locator('tr[data-key="1"]').waitFor();
    expect(await page.getByRole('button', { name: /Import|from a list/ }).count()).toBe(0);
  });
});
