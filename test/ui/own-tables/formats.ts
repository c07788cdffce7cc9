import { readFileSync } from 'node:fs';
import { CatalogService } from '../../../src/modules/core/catalog/catalog.service.js';
import { all, SEED, startBilling } from '../../formats/kit.js';
import { ADMIN } from '../../support/app.js';
import { describeInBrowser, expectAccessible, expectSoon, useBrowser } from '../browser.js';
import { chipTexts, click, enterValue, expectRows, pick, textsOf } from '../list-steps.js';
import { expectField, input, line, region, save } from '../record-steps.js';

const LIST = '/r/payments?fields=id,amount_cents,status,fee,rate';
const sum = (name, type, more = {}) => ({
  name,
  type,
  resource: 'payments',
  query: { filter_group: all({ property: 'id', operator: 'lte', values: [3] }) },
  measure: { function: 'sum', property: 'amount_cents' },
  ...more,
});

describeInBrowser('formats', () => {
  const ui = useBrowser(async () => ({ ...(await startBilling({ jobs: false })), admin: ADMIN }));
  beforeEach(() => ui.db.query(SEED));
  const stored = async (columns, from) =>
    (await ui.db.query(`SELECT concat_ws(' ', ${columns}) AS row FROM ${from}`))[0].row;

  test('a list shows each currency with its own decimals, and is filtered in them and by name', async () => {
    const page = await ui.open(LIST);
    await expectSoon(
      async () => (await textsOf(page.locator('tbody tr'))).slice(0, 4),
      [
        '1 129.99 EUR Paid 1.50 EUR 5.5%',
        '2 12,999 JPY Pending 0.00 EUR 20%',
        '3 12.999 KWD 9 — —',
        '4 90,071,992,547,409.93 EUR Failed -0.05 EUR 0%',
      ],
    );
    await click(page, 'Filter');
    await pick(page, 'Amount');
    await page.getByText('major units').waitFor();
    await enterValue(page, '129.5');
    await expectRows(page, ui.db, 'SELECT id FROM payments WHERE id IN (1, 2, 4, 5) ORDER BY 1');
    await click(page, 'Filter');
    await pick(page, 'Status');
    await pick(page, 'Paid');
    await expectRows(page, ui.db, 'SELECT id FROM payments WHERE id IN (1, 5) ORDER BY 1');
    await page.reload();
    expect(new URL(page.url()).searchParams.get('filter_group')).toContain('"scale":"currency"');
    await expectSoon(() => chipTexts(page), ['Amount is at least 129.5', 'Status is Paid']);
    await expectRows(page, ui.db, 'SELECT id FROM payments WHERE id IN (1, 5) ORDER BY 1');
    await expectAccessible(page);
  });

  test('an old link keeps its stored values, and says what they are', async () => {
    const filter = JSON.stringify({
      and: [
        ['amount_cents', 'eq', 12999],
        ['fee', 'gte', 150],
      ],
    });
    const page = await ui.open(`${LIST}&filter_group=${encodeURIComponent(filter)}`);
    await expectSoon(() => chipTexts(page), ['Amount is 12,999 minor units', 'Fee is at least 1.50 EUR']);
    await expectRows(page, ui.db, 'SELECT 1 AS id');
  });

  test('a form reads an amount in the currency that it is saved with, and never rounds', async () => {
    const page = await ui.open('/r/payments/1');
    await click(page, 'Edit');
    expect(await input(page, 'Amount').inputValue()).toBe('129.99');
    await input(page, 'Currency').fill('JPY');
    await page.getByText('This was 129.99 EUR.').waitFor();
    await input(page, 'Amount').fill('150.5');
    await input(page, 'Status').selectOption('Failed');
    await input(page, 'Rate').fill('7.25');
    await page.getByText('An amount in JPY has no decimals.').waitFor();
    await input(page, 'Currency').fill('KWD');
    await save(page);
    await expectField(page, 'Amount', '150.500 KWD');
    expect(await stored('amount_cents, status, rate', 'payments WHERE id = 1')).toBe('150500 1 0.0725');
  });

  test('an amount is not saved under a currency that someone has changed meanwhile', async () => {
    const page = await ui.open('/r/payments/1');
    await click(page, 'Edit');
    await input(page, 'Amount').fill('150');
    await ui.db.query(`UPDATE payments SET currency = 'JPY' WHERE id = 1`);
    ui.expectRefusal(409);
    await click(page, 'Save');
    await expectSoon(
      () => textsOf(page.getByRole('dialog').locator('.figures')),
      expect.arrayContaining(['12,999 JPY', '150 JPY']),
    );
    expect(await stored('amount_cents', 'payments WHERE id = 1')).toBe('12999');
  });

  test("an amount is not saved under a related record's new currency until that has been seen", async () => {
    const page = await ui.open('/r/entries/1');
    await click(page, 'Edit');
    await input(page, 'Amount').fill('70');
    await ui.db.query(`UPDATE wallets SET currency = 'JPY' WHERE id = 1`);
    ui.expectRefusal(409);
    await click(page, 'Save');
    await page.getByText('Amount is now in JPY, so nothing was saved.').waitFor();
    expect(await stored('amount', 'entries WHERE id = 1')).toBe('5000');
    await save(page);
    await expectField(page, 'Amount', '70 JPY');
    expect(await stored('amount', 'entries WHERE id = 1')).toBe('70');
  });

  test('nor under one that a migration has added', async () => {
    await ui.db.query('INSERT INTO charges VALUES (1, 100)');
    const page = await ui.open('/r/charges/1');
    await click(page, 'Edit');
    await input(page, 'Fee').fill('500');
    await ui.db.query(`ALTER TABLE charges ADD fee_currency text DEFAULT 'JPY'`);
    await ui.app.get(CatalogService).refresh();
    ui.expectRefusal(409);
    await click(page, 'Save');
    await page.getByText('Fee is now in JPY, so nothing was saved.').waitFor();
    expect(await stored('fee_cents', 'charges')).toBe('100');
    await save(page);
    await expectField(page, 'Fee', '500 JPY');
    expect(await stored('fee_cents', 'charges')).toBe('500');
  });

  test('an amount whose currency is out of scope is shown and typed in minor units', async () => {
    const as = { email: 'euros@example.com', password: ADMIN.password };
    await ui.as({ ...as, role: 'euro_wallets' });
    const page = await ui.open('/r/entries?fields=id,amount', { as });
    await expectSoon(
      async () => (await textsOf(page.locator('tbody tr'))).slice(0, 2),
      ['1 50.00 EUR', '2 5,000 minor units'],
    );
    await page.goto(`${ui.url}/r/entries/2`);
    await click(page, 'Edit');
    await line(page, 'Amount').getByText('minor units').waitFor();
    await input(page, 'Amount').fill('500');
    await save(page);
    await expectField(page, 'Amount', '500 minor units');
    expect(await stored('amount', 'entries WHERE id = 2')).toBe('500');
  });

  test("a new record waits for its related record's currency", async () => {
    const page = await ui.open('/r/entries/~new');
    await input(page, 'Amount').fill('1.25');
    await input(page, 'ID').fill('9');
    await page.getByText('Choose the currency too').waitFor();
    await line(page, 'Wallet').locator('.picker').click();
    await page.getByRole('option', { name: /Kuwait/ }).click();
    await line(page, 'Amount').getByText('KWD').waitFor();
    await click(page, 'Create');
    await expectField(page, 'Amount', '1.250 KWD');
    expect(await stored('amount', 'entries WHERE id = 9')).toBe('1250');
  });

  test('links have safe schemes only, and Markdown runs and loads nothing', async () => {
    const about =
      '**Bold** <img src=x onerror=alert(1)> [bad](javascript:alert(1)) [good](https://a.example/) ![logo](https://b.example/l.png)';
    await ui.db.query(
      `INSERT INTO vendors VALUES (1, 'Acme', 'javascript:alert(1)', 'a?bcc=x@acme.example', '+33 (0)1 23 45', 'de', $1, '{"a":1}', 5400, 1500000, 'PaymentSettled'),
        (2, 'Bolt', 'https://bolt.example/a', 'none', 'call me', 'Mars', NULL, NULL, 0, 12, 'NOT_PAID')`,
      [about],
    );
    const links = () => page.locator('.fields a').evaluateAll((all) => all.map((link) => `${link.href} ${link.rel}`));
    const page = await ui.open('/r/vendors/1');
    await line(page, 'About').locator('strong').waitFor();
    expect([...(await links())]).toEqual(
      ['mailto:a%3Fbcc%3Dx@acme.example', 'tel:+3312345', 'https://a.example/', 'https://b.example/l.png'].map(
        (href) => `${href} noopener noreferrer`,
      ),
    );
    await expectField(page, 'About', 'Bold <img src=x onerror=alert(1)> bad good Image: logo');
    await expectField(page, 'Country', 'Germany');
    await expectField(page, 'Call length', '1 h 30 min');
    await expectField(page, 'Quota', '1.5 MB');
    await expectField(page, 'Snippet', '{\n  "a": 1\n}');
    await page.goto(`${ui.url}/r/vendors/2`);
    await expectField(page, 'Country', 'Mars');
    expect([...(await links())]).toEqual(['https://bolt.example/a noopener noreferrer']);
  });

  test('Markdown that would hold the page up is shown as it is stored', async () => {
    await ui.db.query(`INSERT INTO vendors (id, about) VALUES (1, repeat('- ', 9000) || 'x')`);
    await expectField(await ui.open('/r/vendors/1'), 'About', `${'- '.repeat(9000)}x`);
  });

  test('states with no list of names read as words, and a filter suggests those on screen', async () => {
    await ui.db.query(`INSERT INTO vendors (id, state) VALUES (1, 'PaymentSettled'), (2, 'NOT_PAID')`);
    const page = await ui.open('/r/vendors?fields=id,state&sort=id');
    const pairs = (selector, name) =>
      page
        .locator(selector)
        .evaluateAll((all, key) => all.map((one) => `${one.label ?? one.innerText}: ${one.getAttribute(key)}`), name);
    await expectSoon(() => pairs('tbody .badge', 'data-tone'), ['Payment settled: green', 'Not paid: plain']);
    await click(page, 'Filter');
    await pick(page, 'State');
    await expectSoon(
      () => pairs('datalist option', 'value'),
      ['Not paid: NOT_PAID', 'Payment settled: PaymentSettled'],
    );
  });

  test('a chart keeps currencies apart, in their own decimals, and opens the rows behind a bar', async () => {
    const charts = [
      sum('Total', 'number'),
      sum('By currency', 'bar', { group_by: { property: 'currency' } }),
      sum('By status', 'bar', { group_by: { property: 'status' }, measure: { function: 'avg', property: 'fee' } }),
      sum('By amount', 'bar', { group_by: { property: 'amount_cents' }, measure: { function: 'count' } }),
    ];
    const { body } = await ui.api.post('/api/dashboards', { name: 'Money', charts });
    const page = await ui.open(`/-/dashboards/${body.id}`);
    const items = (name) => textsOf(region(page, name).getByRole('listitem'));
    await expectSoon(async () => (await items('Total')).sort(), ['12,999 JPY', '12.999 KWD', '129.99 EUR']);
    await expectSoon(() => items('By currency'), ['JPY 12,999 JPY', 'EUR 129.99 EUR', 'kwd 12.999 KWD']);
    await region(page, 'By amount').getByText('JPY', { exact: true }).click();
    await expectSoon(() => items('By amount'), ['12,999 JPY 1']);
    await region(page, 'By status').getByRole('link', { name: 'Paid 1.50 EUR' }).click();
    await expectRows(page, ui.db, 'SELECT 1 AS id');
  });

  test('an export is as on screen, and an import asks for a unit that its header does not name', async () => {
    const page = await ui.open('/r/payments?fields=id,amount_cents,status');
    await click(page, 'Export');
    const [download] = await Promise.all([page.waitForEvent('download'), click(page.getByRole('dialog'), 'Export')]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(
      /id,amount_cents \(major units\),currency,status,backroom_baseline\r\n1,129\.99,EUR,Paid,/,
    );
    await click(page, 'Import');
    await page.getByRole('menuitem', { name: 'Import a file' }).click();
    const file = { name: 'new.csv', mimeType: 'text/csv', buffer: Buffer.from('id,Amount,Status\n3,20,Paid') };
    await page.locator('input[type=file]').setInputFiles(file);
    await click(page, 'They are in whole currency units, such as euros');
    await page.getByRole('button', { name: 'Import 1 row' }).waitFor();
    await page.getByRole('tab', { name: 'Changes' }).click();
    await expectSoon(
      () => textsOf(page.locator('.import-change')),
      ['Amount 12.999 KWD → 20.000 KWD', 'Status 9 → Paid'],
    );
    await click(page, 'Import 1 row');
    await expectSoon(() => stored('amount_cents, status', 'payments WHERE id = 3'), '20000 2');
  });
});
