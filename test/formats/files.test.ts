import { exported, readSheet } from '../exports/kit.js';
import { counts, places, send, workbook } from '../imports/kit.js';
import { useBilling } from './kit.js';

const billing = useBilling({ jobs: false });
const run = (file, query = '', resource = 'payments', api = billing.api) =>
  send(api, `${resource}/import?${query}`, file);
const stored = async (columns, table = 'payments') =>
  (await billing.db.query(`SELECT concat_ws(' ', ${columns}) AS row FROM ${table} ORDER BY id`)).map(({ row }) => row);
const linesOf = ({ text }) => text.slice(1).trim().split('\r\n');
const FIELDS = ['id', 'amount_cents', 'status', 'fee', 'rate'];
const forEditing = async (options = {}) =>
  (await exported(billing.api, 'payments', { fields: FIELDS }, { units: 'shown', baseline: 'true', ...options })).text;

describe('an export', () => {
  test('in shown units names them, adds the currency and keeps every digit', async () => {
    expect(linesOf(await exported(billing.api, 'payments', { fields: FIELDS }, { units: 'shown' }))).toEqual([
      'id,amount_cents (major units),currency,status,fee (EUR),rate (%)',
      '1,129.99,EUR,Paid,1.50,5.5',
      '2,12999,JPY,Pending,0.00,20',
      '3,12.999,kwd,9,,',
      '4,90071992547409.93,EUR,Failed,-0.05,0',
      '5,150,Jpy,Paid,0.01,100',
      '6,100.00,,Paid,0.01,100',
      '7,,JPY,,0.01,100',
    ]);
  });

  test('holds stored values by default, and says so if asked', async () => {
    const query = { fields: FIELDS, limit: 1 };
    expect(linesOf(await exported(billing.api, 'payments', query))).toEqual([FIELDS.join(), '1,12999,2,150,0.0550']);
    expect(linesOf(await exported(billing.api, 'payments', query, { units: 'stored' }))).toEqual([
      'id,amount_cents (minor units),currency,status,fee (minor units),rate (fraction)',
      '1,12999,EUR,2,150,0.0550',
    ]);
  });

  test('to a workbook has numbers, but text where a spreadsheet would lose a digit', async () => {
    const { bytes } = await exported(billing.api, 'payments', { fields: FIELDS }, { units: 'shown', format: 'xlsx' });
    const cells = (await readSheet(bytes)).getColumn(2).values.slice(1, 6);
    expect(cells).toEqual(['amount_cents (major units)', 129.99, 12999, 12.999, '90071992547409.93']);
  });

  test('converts nothing that is masked, or whose currency is hidden', async () => {
    const lines = [];
    for (const role of ['no_amount', 'no_currency']) {
      const api = await billing.as({ email: `${role}@example.com`, role });
      lines.push(linesOf(await exported(api, 'payments', { fields: ['amount_cents'], limit: 1 }, { units: 'shown' })));
      const answer = await run(
        'id,amount_cents (major units)\n1,150',
        'map=B:amount_cents&dry_run=true',
        'payments',
        api,
      );
      lines.push(answer.body.error_count > 0 ? places(answer) : answer.body.sample[0].after);
    }
    expect(lines).toEqual([
      ['amount_cents', '••••'],
      { amount_cents: '15000' },
      ['amount_cents', '12999'],
      ['B invalid_unit'],
    ]);
  });
});

describe('an import', () => {
  test.each([
    [{ units: 'shown' }],
    [{ units: 'stored' }],
    [{ units: 'shown', baseline: 'true', delimiter: 'semicolon', decimal: 'comma' }],
    [{ units: 'shown', baseline: 'true', format: 'xlsx' }],
  ])('of an unedited export changes nothing, and brings deleted records back exactly: %j', async (options) => {
    const before = await stored('payments');
    const { bytes } = await exported(billing.api, 'payments', {}, options);
    const answer = await run(bytes, 'units=ask');
    expect([counts(answer), answer.body.warnings]).toEqual([[0, 0, 7], []]);
    await billing.db.query('DELETE FROM payments');
    expect(counts(await run(bytes, 'mode=create'))).toEqual([7, 0, 0]);
    expect(await stored('payments')).toEqual(before);
  });

  test("takes the file's currency, else the record's, and states by name or by value", async () => {
    expect((await run('id,status\n1,Payed')).body.errors.map(({ detail }) => detail)).toEqual([
      '`Payed` is not a choice of `status`, which offers: Pending, Failed, Paid.',
    ]);
    await run('id,Amount (major units),Status\n1,"1,500.5",failed\n2,1500,2\n3,1.5,PAID');
    await run('id;amount_cents (major units);currency;Fee (€)\n5;1,25;KWD;2\n8;30;JPY;0,1');
    expect(await stored('amount_cents, currency, status, fee')).toEqual(
      expect.arrayContaining(['150050 EUR 1 150', '1500 JPY 2 0', '1500 kwd 2', '1250 KWD 2 200', '30 JPY 10']),
    );
  });

  test("takes a related record's currency, through the row's own link", async () => {
    const file = 'id,amount (major units),wallet_id\n1,7,2\n2,7,2\n5,7,3';
    expect((await run(file, '', 'entries')).body.sample[0].currencies).toEqual({
      amount: { before: 'JPY', after: 'JPY' },
    });
    await run('id,amount (major units)\n3,1.25\n4,1.25', '', 'entries');
    expect(await stored('amount', 'entries')).toEqual(['7', '7', '1250', '125', '7000']);
    const stale = 'id,amount (major units),wallet_id,wallet.currency\n1,9,1,JPY';
    expect(places(await run(stale, '', 'entries'))).toEqual(['B2 wrong_currency']);
  });

  test("reads a workbook's binary fractions as they were typed", async () => {
    const rows = [
      ['id', 'fee (EUR)'],
      [1, 0.1 + 0.2],
      [2, 19.99],
    ];
    await run(await workbook({ Fees: rows }));
    expect((await stored('fee')).slice(0, 2)).toEqual(['30', '1999']);
  });

  test('takes a cell that is marked as a percentage for one, whatever the header', async () => {
    const rows = [
      ['id', 'rate （%）'],
      [1, 0.075],
      [2, 7.5],
    ];
    await run(await workbook({ Rates: rows }, (book) => void (book.worksheets[0].getCell('B2').numFmt = '0.0%')));
    await run('id;rate\n3;12,5 %', 'units=ask');
    expect((await stored('rate')).slice(0, 3)).toEqual(['0.0750', '0.0750', '0.1250']);
  });

  test('never rounds, and never puts one currency into another', async () => {
    const { body } = await run('id,amount_cents (EUR),fee (EUR)\n1,1.005,1\n2,5,1\n4,1,9.0072E+15\n6,n/a,1');
    expect(body.errors.map(({ row, detail }) => `${row} ${detail}`)).toEqual([
      '2 `1.005` would be rounded. An amount in EUR has 2 decimals at most.',
      '3 The column holds EUR, and this record is in JPY.',
      expect.stringMatching(/^4 .*a spreadsheet has shortened/),
      '5 `amount_cents` takes a number, such as 12.50, not `n/a`.',
    ]);
  });

  test.each([
    ['amount_cents', '€50', 'units=ask', 'units'],
    ['amount_cents', '€50', '', 'units'],
    ['amount_cents', '€50', 'units=shown', '5000'],
    ['amount_cents', '€50', 'units=stored', '`€50` has a currency sign, but the column holds minor units.'],
    ['Amount (minor units)', '50 €', 'units=ask', '`50 €` has a currency sign, but the column holds minor units.'],
    ['Amount (major units)', '¥50', 'units=ask', 'The amount is in ¥, and this record is in EUR.'],
    ['Amount (major units)', '€50', 'units=ask', '5000'],
    ['Amount ($)', '50', 'units=ask', 'The column holds $, and this record is in EUR.'],
    ['Amount in pence', '50', 'units=ask', 'The column holds £, and this record is in EUR.'],
    ['fee (EUR)', '£5', '', 'The amount is in £, and this record is in EUR.'],
  ])('heeds the sign in %s = %s, with %s', async (header, cell, query, expected) => {
    const { body } = await run(`id,${header}\n1,${cell}`, `dry_run=true&${query}`);
    expect(body.questions[0]?.option ?? body.errors[0]?.detail ?? Object.values(body.sample[0].after).join()).toBe(
      expected,
    );
  });

  test("takes a sign for any currency that has it, and heeds a workbook's", async () => {
    await billing.db.query(`UPDATE payments SET currency = 'CAD' WHERE id = 4`);
    await run('id,amount_cents\n2,¥500');
    await run('id,Amount ($)\n4,$5\n6,7');
    expect(await stored('amount_cents')).toEqual(['12999', '500', '12999', '500', '150', '700', '']);
    expect(places(await run('id,Amount ($)\n6,€7'))).toEqual(['B2 invalid_value']);
    const rows = [
      ['id', 'Amount (major units)'],
      [1, 5],
      [2, 5],
      [4, 5],
    ];
    const inEuros = (book) => void (book.worksheets[0].getColumn(2).numFmt = '#,##0.00 [$€-407]');
    expect(places(await run(await workbook({ Sums: rows }, inEuros)))).toEqual([
      'B3 invalid_value',
      'B4 invalid_value',
    ]);
  });

  test('still drops the sign of a number that has one unit only', async () => {
    await run('id,quota\n1,€50', 'mode=create', 'vendors');
    expect(await stored('quota', 'vendors')).toEqual(['50']);
  });

  test('asks for the unit where the header leaves it open', async () => {
    const outcome = async (file, query = '') => {
      const { body } = await run(file, `dry_run=true&${query}`);
      return body.questions[0]?.option ?? Object.values(body.sample[0].after).join();
    };
    expect(await outcome('id,fee\n1,20')).toBe('20');
    expect(await outcome('id,fee\n1,20.5')).toBe('units');
    expect(await outcome('id,Amount\n1,20')).toBe('units');
    expect(await outcome('id,fee\n1,20', 'units=ask')).toBe('units');
    expect(await outcome('id,amount_cents\n1,20', 'units=ask')).toBe('20');
    expect(await outcome('id,amount_cents\n1,20.00', 'units=ask')).toBe('units');
    expect(await outcome('id,fee\n1,20', 'units=shown')).toBe('2000');
    expect(await outcome('id,Fee in cents\n1,20', 'units=shown')).toBe('20');
  });

  test('with a baseline writes only edits, and a new currency keeps the number that the file shows', async () => {
    const file = await forEditing();
    await billing.db.query('UPDATE payments SET amount_cents = 1, status = 1 WHERE id IN (2, 3)');
    const edited = file.replace('1,129.99', '1,130').replace('6,100.00,,', '6,100.00,JPY,');
    expect(counts(await run(edited))).toEqual([0, 2, 5]);
    expect(await stored('amount_cents')).toEqual(['13000', '1', '1', '9007199254740993', '150', '100', '']);
  });

  test("with a baseline tells of others' changes in the file's unit, and of a currency that has changed", async () => {
    const file = await forEditing();
    await billing.db.query(`UPDATE payments SET amount_cents = 14000 WHERE id = 1`);
    await billing.db.query(`UPDATE payments SET currency = 'EUR' WHERE id = 2`);
    const { body } = await run(file.replace('1,129.99', '1,130').replace('2,12999', '2,13000'));
    expect(body.errors.map(({ detail }) => detail)).toEqual([
      expect.stringContaining('changed it to `140.00` since the export, and the file has `130.00`'),
      'The amount is in `JPY`, but the record would be in `EUR`.',
    ]);
  });

  test("passes over a record's name, and tells if it was edited", async () => {
    const options = { units: 'shown', baseline: 'true' };
    const { text } = await exported(billing.api, 'wallets', { fields: ['id', '$self'], keys: ['1', '2'] }, options);
    const { body } = await run(text.replace('Tokyo', 'Kyoto'), '', 'wallets');
    expect([body.unchanged, body.warnings.map(({ code }) => code)]).toEqual([2, ['ignored_edit']]);
  });
});
