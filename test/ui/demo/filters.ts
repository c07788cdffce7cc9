import { startBank } from '../bank.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import {
  chip,
  chipTexts,
  choose,
  click,
  enterValue,
  expectCount,
  expectRows,
  pick,
  switchOperator,
} from '../list-steps.js';

const MISSING = '(id NOT IN (SELECT transaction_id FROM receipts) AND NOT receipt_waived)';
const NEEDS_REVIEW = `(${MISSING} AND amount >= 50) OR (NOT ${MISSING} AND vat IS NULL)`;
const NEWEST = 'ORDER BY created_at DESC, id DESC LIMIT 25';
const condition = (property, operator, ...values) => ({ property, operator, values });
const and = (...expressions) => ({ conditional: 'and', expressions });

describeInBrowser('filters, views and segments', () => {
  const ui = useBrowser(startBank);

  async function addFilter(page, ...names) {
    await click(page, 'Filter');
    for (const name of names) await pick(page, name);
  }

  test('the receipt and VAT rule is built by clicking, and saved as a segment', async () => {
    const page = await ui.open('/r/transactions');
    await click(page, 'Advanced');
    const [first, second] = [chip(page, 'Group 1'), chip(page, 'Group 2')];
    await click(page, 'Add group');
    await pick(page, 'Receipt');
    await pick(page, 'Missing');
    await page.keyboard.press('Escape');
    await click(first, 'Add condition');
    await pick(page, 'Amount');
    await enterValue(page, '50');

    await click(page, 'Add group');
    await pick(page, 'Receipt');
    await pick(page, 'Missing');
    await page.keyboard.press('Escape');
    await switchOperator(page, chip(second, 'Receipt'), 'is not');
    await click(second, 'Add condition');
    await pick(page, 'VAT');
    await page.getByLabel('Value', { exact: true }).press('Escape');
    await switchOperator(page, chip(second, 'VAT'), 'is not set');
    await page.locator('.builder > .rules > .rule > button.joint').click();

    const size = await expectCount(page, ui.db, `transactions WHERE ${NEEDS_REVIEW}`);
    await expectSoon(
      () => page.locator('.builder [role=status]').innerText(),
      `${size.toLocaleString('en-US')} records`,
    );
    await expectAccessible(page);

    await choose(page, 'Save as', 'Save as a segment');
    await page.getByLabel('Name', { exact: true }).fill('Reçus à vérifier');
    await page.getByText('Rebuilt every 5 minutes').waitFor();
    await expectAccessible(page);
    await click(page, 'Save segment');

    await page.getByRole('heading', { name: 'Reçus à vérifier' }).waitFor();
    await expectRows(page, ui.db, `SELECT id FROM transactions WHERE ${NEEDS_REVIEW} ${NEWEST}`);
    await expectSoon(
      () => page.getByRole('link', { name: 'Reçus à vérifier' }).locator('.nav-size').innerText(),
      size.toLocaleString('en-US'),
    );
    expect((await ui.api.get('/api/segments/recus-a-verifier')).body.filter_group).toEqual({
      conditional: 'or',
      expressions: [
        and(condition('receipt', 'eq', 'missing'), condition('amount', 'gte', '50')),
        and(condition('receipt', 'not_eq', 'missing'), condition('vat', 'not_exist')),
      ],
    });
  });

  test.each([
    ['en-US', '1 234,50', '1,234.50', '1234.50'],
    ['en-US', '1,234', '1,234', '1234'],
    ['de-DE', '1,234', '1,234', '1.234'],
  ])('in %s, %s is shown as %s and means %s', async (locale, typed, shown, meant) => {
    const page = await ui.open('/r/transactions', { locale });
    await addFilter(page, 'Amount');
    await enterValue(page, typed);
    await expectSoon(() => chipTexts(page), [`Amount is at least ${shown}`]);
    await expectRows(page, ui.db, `SELECT id FROM transactions WHERE amount >= ${meant} ${NEWEST}`);
  });

  test('a related record is picked by its name, and a path goes through a relation', async () => {
    const [{ id, name, risk_level }] = await ui.db.query(
      'SELECT * FROM organizations WHERE id = (SELECT max(organization_id) FROM transactions)',
    );
    const page = await ui.open('/r/transactions');
    await addFilter(page, 'Organization', 'Organization itself');
    await page.getByRole('combobox').fill(name);
    await page.getByRole('option', { name: new RegExp(`^${name} · .* #${id}$`) }).click();
    await page.keyboard.press('Escape');
    await expectCount(page, ui.db, `transactions WHERE organization_id = ${id}`);
    await page.reload();
    await expectSoon(() => chipTexts(page), [`Organization is ${name}`]);

    await click(page, 'Clear');
    await addFilter(page, 'Organization', 'Risk level');
    await page.getByRole('option', { name: risk_level }).click();
    await expectCount(
      page,
      ui.db,
      `transactions WHERE organization_id IN (SELECT id FROM organizations WHERE risk_level = '${risk_level}')`,
    );
  });

  test('"has some" takes conditions on the related records, and "has none" is its complement', async () => {
    const page = await ui.open('/r/cards');
    await addFilter(page, 'Transactions');
    await click(page, 'where …');
    await click(chip(page, 'Conditions on Transactions'), 'Add condition');
    await pick(page, 'Amount');
    await enterValue(page, '2000');
    const spent = 'EXISTS (SELECT FROM transactions WHERE card_id = cards.id AND amount >= 2000)';
    await expectCount(page, ui.db, `cards WHERE ${spent}`);
    await switchOperator(page, chip(page, 'Transactions'), 'has none');
    await expectCount(page, ui.db, `cards WHERE NOT ${spent}`);
  });

  test('periods, days and segments have pickers, which work from the keyboard', async () => {
    await ui.db.query(`UPDATE transactions SET settled_at = '2001-03-01T23:30:00Z' WHERE id = 7`);
    await ui.db.query(`UPDATE transactions SET settled_at = now() - interval '8000 days' WHERE id = 8`);
    const page = await ui.open('/r/transactions');
    await page.locator('tr[data-key]').first().waitFor();
    await page.keyboard.press('f');
    await page.locator('[placeholder="Filter by…"]:focus').pressSequentially('settled');
    await page.keyboard.press('Enter');
    await page.locator('[placeholder^="A period"]:focus').pressSequentially('8001');
    await page.keyboard.press('Enter');
    await expectSoon(() => chipTexts(page), ['Settled at is within Last 8001 days']);
    await expectCount(page, ui.db, `transactions WHERE settled_at BETWEEN now() - interval '8001 days' AND now()`);

    await page.locator('.chip-value').click();
    await click(page, 'Pick dates');
    await page.getByLabel('From', { exact: true }).fill('2001-03-02');
    await page.getByLabel('To', { exact: true }).fill('2001-03-02');
    // Half past midnight, in Paris.
    await page.keyboard.press('Enter');
    await expectRows(page, ui.db, 'SELECT 7 AS id');

    await click(page, 'Clear');
    await addFilter(page, 'Segment', 'Needs review');
    await expectCount(page, ui.db, `transactions WHERE ${NEEDS_REVIEW}`);
  });

  test('a view is saved, updated, shared and deleted', async () => {
    const views = async () => (await ui.api.get('/api/views')).body.data.filter(({ name }) => name === 'Refusals');
    const page = await ui.open('/transactions?status=declined');
    await choose(page, 'Save as', 'Save as a view');
    await page.getByLabel('Name', { exact: true }).fill('Refusals');
    await click(page, 'Save view');
    await page.getByRole('heading', { name: 'Refusals' }).waitFor();
    await expectCount(page, ui.db, `transactions WHERE status = 'declined'`);

    await click(page, 'Remove the filter on Status');
    await expectCount(page, ui.db, 'transactions');
    await addFilter(page, 'Method', 'Fee');
    await page.keyboard.press('Escape');
    await click(page, 'Update view');
    await page.getByText('Edited').waitFor({ state: 'detached' });
    await expectCount(page, ui.db, `transactions WHERE method = 'fee'`);

    await choose(page, 'Manage Refusals', 'Rename or share');
    await page.getByText('Everyone').click();
    await click(page, 'Save view');
    await expectSoon(views, [
      expect.objectContaining({ shared_with: ['*'], query: { filter_group: and(condition('method', 'eq', 'fee')) } }),
    ]);

    await choose(page, 'Manage Refusals', 'Delete view');
    await click(page, 'Delete view');
    await page.getByRole('heading', { name: 'Transactions' }).waitFor();
    expect(await views()).toEqual([]);
  });

  test('a refresh shows its rows even when the page never sees the build running', async () => {
    const filter_group = and(condition('email', 'ends_with', '@quick.test'));
    await ui.api.post('/api/segments?wait=true', {
      name: 'quick',
      label: 'Quick',
      resource: 'memberships',
      filter_group,
    });
    const page = await ui.open('/r/memberships?segment=quick');
    await page.getByText('All clear').waitFor();
    await page.getByText('Updated just now').waitFor();
    const finishBuildFirst = async (route) => {
      await ui.api.post('/api/segments/quick/refresh?wait=true');
      await ui.db.query(`UPDATE memberships SET email = 'a@quick.test' WHERE id = 1`);
      await ui.api.post('/api/segments/quick/refresh?wait=true');
      await route.continue();
    };
    await page.route(({ pathname }) => pathname.endsWith('/api/segments'), finishBuildFirst, { times: 1 });
    await choose(page, 'Manage Quick', 'Refresh now');
    await expectRows(page, ui.db, 'SELECT 1 AS id');
    await ui.leave();
    await ui.api.delete('/api/segments/quick');
  });

  test('a segment is refreshed, edited to depend on the user, and deleted', async () => {
    const filter_group = and(condition('email', 'ends_with', '@late.test'));
    await ui.api.post('/api/segments?wait=true', {
      name: 'late',
      label: 'Late',
      resource: 'memberships',
      filter_group,
    });
    await ui.db.query(`UPDATE memberships SET email = CASE id WHEN 1 THEN 'a@late.test' ELSE $1 END WHERE id < 3`, [
      ui.admin.email,
    ]);
    const page = await ui.open('/r/memberships?segment=late');
    await page.getByText('All clear').waitFor();
    await page.getByText('Updated just now').waitFor();
    await choose(page, 'Manage Late', 'Refresh now');
    await expectRows(page, ui.db, 'SELECT 1 AS id');

    await choose(page, 'Manage Late', 'Edit segment');
    await page.getByText('Per request').click();
    await page.locator('.chip-value').click();
    // This closes the picker, and leaves the dialog open.
    await page.getByLabel('Value', { exact: true }).press('Escape');
    await page.locator('.chip-value').click();
    await click(page, 'Use an attribute of the user');
    await pick(page, 'The user’s email');
    await click(page, 'Save segment');
    await expectRows(page, ui.db, 'SELECT 2 AS id');

    await page.getByRole('link', { name: 'Segments', exact: true }).click();
    await page.getByText('Email ends with the user’s email').waitFor();
    await expectAccessible(page);
    await choose(page, 'Manage Late', 'Delete segment');
    await click(page, 'Delete segment');
    await page.getByText('Segment deleted').waitFor();
    expect((await ui.api.get('/api/segments/late')).status).toBe(404);
  });
});
