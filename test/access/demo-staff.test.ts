import { createBankApp, DEMO_USERS } from '../../src/demo/index.js';
import { signIn } from '../support/app.js';
import { copyTinyBank, createSupport } from '../support/bank.js';

let db, tickets, app;

beforeAll(async () => {
  db = await copyTinyBank();
  tickets = await createSupport(db);
  app = await createBankApp({ databaseUrl: db.url, supportUrl: tickets.url });
  await app.listen(0, '127.0.0.1');
}, 120_000);
afterAll(async () => {
  await app.close();
  await Promise.all([db.drop(), tickets.drop()]);
});

const as = async (role) =>
  signIn(
    await app.getUrl(),
    DEMO_USERS.find((user) => user.role === role),
  );
const resourcesOf = async (api) => (await api.get('/api/resources')).body.data;
const count = async (api, resource, query = {}) =>
  (await api.post(`/api/resources/${resource}/count`, { ...query, exact: true })).body.count;

test('support sees one country on every resource that has one, with IBANs masked', async () => {
  const support = await as('support');
  const resources = await resourcesOf(support);
  for (const { name, source } of resources.filter((resource) => resource.name !== 'labels')) {
    const [{ all }] = await (source ? tickets : db).query(`SELECT count(*)::int AS all FROM ${name}`);
    const seen = await count(support, name);
    expect([name, seen > 0 && seen < all]).toEqual([name, true]);
  }
  const [{ french }] = await db.query(`SELECT count(*)::int AS french FROM organizations WHERE country = 'FR'`);
  expect(await count(support, 'organizations')).toBe(french);
  const ibans = resources.flatMap(({ fields }) => fields.filter(({ name }) => name.includes('iban')));
  expect(ibans.map(({ masked }) => masked)).toEqual([true, true]);
});

test.each(['operations', 'support'])('%s reads the stored queues', async (role) => {
  const [admin, user] = [await as('admin'), await as(role)];
  for (const name of ['needs-review', 'large-high-risk', 'with-open-ticket', 'due-diligence']) {
    const { resource } = (await admin.post(`/api/segments/${name}/refresh?wait=true`)).body;
    const own = role === 'support' ? '&organization.country=FR' : '';
    const path = `/api/resources/${resource}?segment=${name}&fields=id`;
    expect((await user.get(path)).body.data).toEqual((await admin.get(path + own)).body.data);
  }
});

test('the auditor reads everything, the audit log too, and changes nothing', async () => {
  const [seen, all] = [await resourcesOf(await as('auditor')), await resourcesOf(await as('admin'))];
  expect(seen.map(({ name, can }) => [name, can])).toEqual(all.map(({ name }) => [name, ['read', 'export']]));
});

test.each([
  ['transactions', 'status', 'refunded'],
  ['transactions', 'amount', '499'],
  ['memberships', 'kyc_status', 'approved'],
])('operations cannot skip an action by editing %s', async (resource, field, value) => {
  const [{ id }] = await db.query(`SELECT id FROM ${resource} WHERE ${field} <> '${value}' LIMIT 1`);
  const operations = await as('operations');
  const { body } = await operations.patch(`/api/resources/${resource}/records/${id}`, { values: { [field]: value } });
  expect(body.code).toBe('locked_field');
});

test('operations delete a payment with its receipts and its links to labels, whose table is no resource', async () => {
  const [{ id }] = await db.query(
    'SELECT transaction_id AS id FROM receipts JOIN transaction_labels USING (transaction_id) LIMIT 1',
  );
  const [operations, path] = [await as('operations'), `/api/resources/transactions/records/${id}`];
  expect((await operations.get(`${path}/deletion`)).body.effects).toMatchObject([{ resource: 'receipts' }]);
  expect((await operations.delete(path)).status).toBe(204);
});
