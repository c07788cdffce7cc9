import { exported } from '../exports/kit.js';
import { counts, places, send } from '../imports/kit.js';
import { all, shown, useBilling } from './kit.js';

const billing = useBilling({ jobs: false });
let clerk;
beforeAll(async () => void (clerk = await billing.as({ email: 'clerk@example.com', role: 'euro_wallets' })));
const run = (file, query = '') => send(clerk, `entries/import?${query}`, file);
const amounts = async () => (await billing.db.query('SELECT amount FROM entries ORDER BY id')).map((row) => row.amount);

test('a filter compares an amount whose wallet is out of scope as it is stored, and the others as shown', async () => {
  const ids = async (condition) =>
    (await clerk.post('/api/resources/entries/query', { filter_group: all(condition) })).body.data.map(
      ({ key }) => key,
    );
  expect(await ids(shown('amount', 'eq', 50))).toEqual(['1']);
  expect(await ids(shown('amount', 'eq', 5000))).toEqual(['2', '3']);
  expect(await ids(shown('amount', 'not_eq', 50))).toEqual(['2', '3', '4']);
});

test.each([[{}], [{ baseline: 'true' }], [{ format: 'xlsx' }]])(
  'an export of them comes back unchanged: %j',
  async (more) => {
    await billing.db.query('UPDATE entries SET amount = -5 WHERE id = 3');
    const { bytes } = await exported(clerk, 'entries', { fields: ['id', 'amount'] }, { units: 'shown', ...more });
    expect(counts(await run(bytes, 'units=ask'))).toEqual([0, 0, 4]);
  },
);

test('a file says that they are in minor units, and has to', async () => {
  const { text } = await exported(clerk, 'entries', { fields: ['id', 'amount'], limit: 2 }, { units: 'shown' });
  expect(text.trim().split('\r\n').slice(1)).toEqual(['1,50.00,EUR', '2,5000 minor units,']);
  expect(places(await run('id,amount (major units),wallet.currency\n2,500,\n3,500,JPY'))).toEqual([
    'B2 invalid_value',
    'B3 invalid_value',
  ]);
  await run('id,amount (major units)\n1,500\n2,500 minor units');
  expect(await amounts()).toEqual([50000, 500, 5000, 20000]);
});

test('the currency of a record outside a base scope is not taken for none', async () => {
  await billing.db.query(`
    INSERT INTO invoices VALUES (1, 'EUR', NULL), (2, 'JPY', now());
    INSERT INTO invoice_items VALUES (1, 1, 51996), (2, 2, 51996)`);
  const query = { fields: ['total_cents'], sort: { property: 'id' } };
  const { text } = await exported(billing.api, 'invoice_items', query, { units: 'shown' });
  expect(text.trim().split('\r\n').slice(1)).toEqual(['519.96,EUR', '51996 minor units,']);
});
