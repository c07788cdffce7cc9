import { useBilling } from './kit.js';

const billing = useBilling({ jobs: false });
const ENTRIES = '/api/resources/entries/records';
const EUROS = { amount: { scale: 2, currency: 'EUR' } };
const amounts = async () => (await billing.db.query('SELECT amount FROM entries ORDER BY id')).map((row) => row.amount);
const outcome = ({ status, body }) => (status === 409 ? [body.code, body.errors[0].current] : status);

test("a save is undone if its record's currency is not the one that it was converted for", async () => {
  const save = async (values) => outcome(await billing.api.patch(`${ENTRIES}/1`, { values, units: EUROS }));
  expect(await save({ amount: 7000 })).toBe(200);
  expect(await save({ amount: 8000, wallet: '3' })).toEqual(['unit_changed', { scale: 3, currency: 'KWD' }]);
  await billing.db.query(`UPDATE wallets SET currency = 'USD' WHERE id = 1`);
  expect(await save({ amount: 9000 })).toEqual(['unit_changed', { scale: 2, currency: 'USD' }]);
  expect(await amounts()).toEqual([7000, 5000, 5000, 20000]);
});

test('so is a new record', async () => {
  const create = async (id, wallet) =>
    outcome(await billing.api.post(ENTRIES, { values: { id, wallet, amount: 100 }, units: EUROS }));
  expect([await create(5, '1'), await create(6, '2')]).toEqual([201, ['unit_changed', { scale: 0, currency: 'JPY' }]]);
  expect(await amounts()).toEqual([5000, 5000, 5000, 20000, 100]);
});

test('a unit tells nothing of a hidden currency, and must name a field', async () => {
  const clerk = await billing.as({ email: 'clerk@example.com', role: 'no_currency' });
  const save = async (units) =>
    outcome(await clerk.patch('/api/resources/payments/records/1', { values: { amount_cents: 1 }, units }));
  expect(await save({ amount_cents: EUROS.amount })).toEqual(['unit_changed', { scale: 0 }]);
  expect(await save({ currency: { scale: 2 } })).toBe(400);
});
