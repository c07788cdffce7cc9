import fc from 'fast-check';
import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { all, shown, useBilling } from './kit.js';

const billing = useBilling();
const ask = (resource, body, api = billing.api) => api.post(`/api/resources/${resource}/query`, body);
const keysOf = ({ body }) => body.data?.map(({ key }) => Number(key)) ?? body;
const ids = async (resource, condition) => keysOf(await ask(resource, { filter_group: all(condition) }));

test("a shown amount is compared in each record's own currency, and a plain one as it is stored", async () => {
  expect(await ids('payments', shown('amount_cents', 'gt', 100))).toEqual([1, 2, 4, 5]);
  expect(await ids('payments', shown('amount_cents', 'eq', '12.999', '90071992547409.93', null))).toEqual([3, 4, 7]);
  expect(await ids('payments', { property: 'amount_cents', operator: 'eq', values: [12999] })).toEqual([1, 2, 3]);
  expect(await ids('payments', shown('fee', 'gte', '1.5'))).toEqual([1]);
  expect(await ids('payments', shown('rate', 'eq', '5.5'))).toEqual([1]);
});

test('the currency may be that of a related record, and the amount too', async () => {
  expect(await ids('entries', shown('amount', 'gte', 50))).toEqual([1, 2, 4]);
  const some = { property: 'entries', operator: 'some', values: [all(shown('amount', 'lt', 100))] };
  expect((await ids('wallets', some)).sort()).toEqual([1, 3]);
});

test('any comparison finds the rows that dividing in SQL finds', async () => {
  const amount = `amount_cents::numeric * CASE upper(currency) WHEN 'JPY' THEN 1 WHEN 'KWD' THEN 0.001 ELSE 0.01 END`;
  const tests = {
    eq: '= $1',
    not_eq: 'IS DISTINCT FROM $1',
    gt: '> $1',
    gte: '>= $1',
    lt: '< $1',
    lte: '<= $1',
    between: 'BETWEEN $1 AND $2',
  };
  const numbers = fc.constantFrom(...'-1e30 0 12.999 12.9995 100 129.99 129.985 149.5 150 150.5 12999 1e17'.split(' '));
  const cases = fc.sample(fc.tuple(fc.constantFrom(...Object.keys(tests)), numbers, numbers), {
    seed: 16,
    numRuns: 70,
  });
  for (const [operator, ...pair] of cases) {
    const values = pair.slice(0, operator === 'between' ? 2 : 1);
    const rows = await billing.db.query(
      `SELECT id FROM payments WHERE ${amount} ${tests[operator]} ORDER BY 1`,
      values,
    );
    const found = await ids('payments', shown('amount_cents', operator, ...values));
    expect([operator, values, found]).toEqual([operator, values, rows.map(({ id }) => id)]);
  }
});

test('a view keeps the unit, and a live segment follows a change of currency', async () => {
  const filter_group = all(shown('amount_cents', 'gt', '1000'));
  const view = await billing.api.post('/api/views', { name: 'Large', resource: 'payments', query: { filter_group } });
  expect(view.body.query.filter_group).toEqual(filter_group);
  expect(keysOf(await ask('payments', { view: 'Large' }))).toEqual([2, 4]);
  const segment = { name: 'large', resource: 'payments', filter_group, freshness: 'live' };
  expect((await billing.api.post('/api/segments?wait=true', segment)).body).toMatchObject({ filter_group });
  expect(keysOf(await ask('payments', { segment: 'large' }))).toEqual([2, 4]);
  await billing.db.query(`UPDATE payments SET currency = CASE id WHEN 1 THEN 'JPY' ELSE 'USD' END WHERE id < 3`);
  expect(keysOf(await ask('payments', { segment: 'large' }))).toEqual([1, 4]);
});

test('a field with no shown unit is refused, and so is one whose currency the caller cannot see', async () => {
  const refusal = { status: 400, code: 'invalid_value', pointer: '/filter_group/expressions/0/unit' };
  expect(await ids('payments', shown('id', 'gt', 1))).toMatchObject(refusal);
  expect(await ids('payments', shown('fee', 'gt', 'lots'))).toMatchObject({ status: 400, code: 'invalid_value' });
  const clerk = await billing.as({ email: 'clerk@example.com', role: 'no_currency' });
  const { body } = await ask('payments', { filter_group: all(shown('amount_cents', 'gt', 1)) }, clerk);
  expect(body).toMatchObject(refusal);
  expect(JSON.stringify(body)).not.toContain('currency');
});

test('a saved condition is refused once a migration has changed the scale that it was written for', async () => {
  const migrate = async (change) => {
    await billing.db.query(`ALTER TABLE charges ${change}`);
    await billing.app.get(CatalogService).refresh();
  };
  await migrate('ADD currency text');
  await billing.db.query(`INSERT INTO charges VALUES (1, 5000, 'JPY'), (2, 5000, 'EUR')`);
  const filter_group = all({ ...shown('fee_cents', 'gt', '1000'), scale: 'currency' });
  await billing.api.post('/api/views', { name: 'Dear', resource: 'charges', query: { filter_group } });
  await billing.api.post('/api/segments', { name: 'dear', resource: 'charges', filter_group, freshness: 'live' });
  const answers = async () => [
    keysOf(await ask('charges', { view: 'Dear' })),
    keysOf(await ask('charges', { segment: 'dear' })),
  ];
  expect(await answers()).toEqual([[1], [1]]);
  await migrate('RENAME currency TO ccy_x');
  const broken = { detail: expect.stringContaining('no longer') };
  expect(await answers()).toMatchObject([broken, broken]);
  // Another column may hold other currencies.
  await migrate(`ADD fee_currency text DEFAULT 'EUR'`);
  expect(await answers()).toMatchObject([broken, broken]);
  await migrate('DROP fee_currency');
  await migrate('RENAME ccy_x TO currency');
  expect(await answers()).toEqual([[1], [1]]);
});

test('a scale is checked, and goes only with shown values', async () => {
  expect(await ids('payments', { ...shown('rate', 'eq', '5.5'), scale: -2 })).toEqual([1]);
  const refusal = { code: 'invalid_value', pointer: '/filter_group/expressions/0/scale' };
  expect(await ids('payments', { ...shown('fee', 'gt', 1), scale: 3 })).toMatchObject(refusal);
  expect(await ids('payments', { property: 'fee', operator: 'gt', values: [1], scale: 2 })).toMatchObject(refusal);
});
