import { and, defineResource, where } from '../../src/index.js';
import { startShop } from './shop.js';

let shop, picker;
let calls = 0;


function pickedKeys() {
  calls++;
  return Promise.resolve([1, 2, 3]);
}

beforeAll(async () => {
  const orders = defineResource('orders', {
    searchable: ['customer.name'],
    segments: [{ name: 'picked', freshness: 'per_request', keys: pickedKeys }],
  });
  shop = await startShop({ resources: [orders] });
  const scope = and(where('$self', 'in_segment', 'picked'));
  await shop.api.post('/api/roles', { name: 'picker', permissions: { orders: { can: ['read', 'update'], scope } } });
  picker = await shop.as({ email: 'picker@example.com', role: 'picker' });
});
afterAll(() => shop.stop());

test('a search that shows a field of a related record logs that record', async () => {
  const { body, headers } = await shop.api.post('/api/search', { text: 'lamarque' });
  expect(body.data).toContainEqual(expect.objectContaining({ resource: 'orders', value: 'Bo Lamarque' }));
  expect(
    await shop.events(`request_id = '${headers.get('x-request-id')}' AND action = 'record.related'`),
  ).toMatchObject([{ resource: 'customers', keys: ['2'], details: { through: 'orders' } }]);
});

test.each([
  ['get', '', undefined],
  ['get', '/related', undefined],
  ['get', '/history', undefined],
  ['patch', '', { values: { memo: 'checked' } }],
])("%s of a record%s asks a scope's function for its keys once", async (method, path, body) => {
  calls = 0;
  const { status } = await picker[method](`/api/resources/orders/records/1${path}`, body);
  expect([status, calls]).toEqual([200, 1]);
});
