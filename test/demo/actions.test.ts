import { createBankApp, DEMO_USERS, seedBank } from '../../src/demo/index.js';
import { signIn } from '../support/app.js';
import { createDatabase } from '../support/database.js';

let db, app, ines, jorg, support, auditor;

beforeAll(async () => {
  db = await createDatabase();
  await seedBank({ databaseUrl: db.url, scale: 0.01 });
  app = await createBankApp({ databaseUrl: db.url });
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  [ines, jorg, support, auditor] = await Promise.all(DEMO_USERS.slice(1).map((user) => signIn(url, user)));
}, 120_000);
afterAll(async () => {
  await app?.close();
  await db.drop();
});

const keyOf = async (from) => (await db.query(`SELECT id FROM ${from} ORDER BY id LIMIT 1`))[0].id;
const run = async (who, resource, action, key, input?) =>
  (await who.post(`/api/resources/${resource}/actions/${action}`, { keys: [key], input })).body;
const read = async (resource, key) => (await ines.get(`/api/resources/${resource}/records/${key}`)).body.values;

test('operations run the four actions, support blocks cards, and the auditor runs none', async () => {
  const offered = async (who) =>
    (await who.get('/api/resources')).body.data.flatMap(({ actions }) => actions.map(({ name }) => name));
  expect(await offered(ines)).toEqual(['block', 'approve-kyc', 'waive-receipt', 'refund']);
  expect([await offered(support), await offered(auditor)]).toEqual([['block'], []]);
});

test('support blocks a card of their own country, once', async () => {
  const card = (country) =>
    keyOf(
      `cards WHERE status = 'active' AND organization_id IN (SELECT id FROM organizations WHERE country ${country})`,
    );
  const [own, foreign] = [await card(`= 'FR'`), await card(`<> 'FR'`)];
  const block = (key) => run(support, 'cards', 'block', key, { cause: 'Lost' });
  await block(own);
  expect(await read('cards', own)).toMatchObject({ status: 'blocked', block_reason: 'Lost' });
  expect([(await block(own)).code, (await block(foreign)).code]).toEqual(['no_targets', 'unknown_record']);
});

test('KYC is approved, but not on an expired document', async () => {
  const key = await keyOf(`memberships WHERE kyc_status = 'pending'`);
  const approve = async (expires_on) =>
    (await run(ines, 'memberships', 'approve-kyc', key, { document: 'passport', expires_on })).results[0].status;
  expect([await approve('2001-01-01'), await approve('2999-01-01')]).toEqual(['refused', 'succeeded']);
  expect((await read('memberships', key)).kyc_status).toBe('approved');
});

test('waiving a receipt takes the transaction out of the queue at once', async () => {
  const first = async () =>
    (await ines.get('/api/resources/transactions?segment=needs-review&receipt=missing&vat.exist')).body.data[0].key;
  const key = await first();
  await run(ines, 'transactions', 'waive-receipt', key);
  expect([(await read('transactions', key)).receipt, await first()]).toEqual([
    'waived',
    expect.not.stringMatching(`^${key}$`),
  ]);
});

test('a refund over 500 waits for the other operations user', async () => {
  const payment = (amount) => keyOf(`transactions WHERE status = 'completed' AND method = 'card' AND amount ${amount}`);
  const [small, large] = [await payment('<= 500'), await payment('> 500')];
  const refund = (key) => run(ines, 'transactions', 'refund', key, { cause: 'duplicate' });
  expect((await refund(small)).counts.succeeded).toBe(1);
  const { id } = await refund(large);
  expect((await read('transactions', large)).status).toBe('completed');
  await jorg.post(`/api/approvals/${id}/approve`, {});
  expect((await read('transactions', large)).status).toBe('refunded');
});
