import { and, defineAction, defineResource, where } from '../../src/index.js';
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
  const tags = defineResource('tags', {
    defaultSort: { property: 'isPopular' },
    virtual: { isPopular: { when: where('$self', 'in_segment', 'popular') } },
    segments: [{ name: 'popular', freshness: 'per_request', keys: () => Promise.reject(new Error('It is down.')) }],
  });
  shop = await startShop({ resources: [orders, tags], actions: [defineAction('tags', { name: 'touch', run() {} })] });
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

test('an edit that changes nothing is logged as a read, and one that changes something as that alone', async () => {
  const eventsOf = async (values) => {
    const { status, headers } = await shop.api.patch('/api/resources/customers/records/3', { values });
    expect(status).toBe(200);
    return shop.events(`request_id = '${headers.get('x-request-id')}'`);
  };
  const about = { resource: 'customers', keys: ['3'] };
  expect(await eventsOf({})).toMatchObject([{ ...about, action: 'record.read' }]);
  expect(await eventsOf({ region: 'south' })).toMatchObject([{ ...about, action: 'record.read' }]);
  expect(await eventsOf({ region: 'east' })).toMatchObject([{ ...about, action: 'record.update' }]);
});

test("an action on chosen keys does not read what the resource's default sort does", async () => {
  expect((await shop.api.get('/api/resources/tags')).body.code).toBe('segment_broken');
  const { body } = await shop.api.post('/api/resources/tags/actions/touch/preview', { keys: ['50_25'] });
  expect(body).toEqual({ count: 1, not_applicable: 0, needs_approval: false });
});
