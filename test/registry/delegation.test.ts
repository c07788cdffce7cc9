import { and, defineAction, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { must } from '../support/small-business.js';
import { inRegion, inSegment, keysIn, registryOf, segment, SHOP } from './kit.js';

let backroom, api, lead, registry;

const LEAD = {
  customers: { can: ['read'], manage: ['segments'], hidden: ['score'], masked: ['iban'] },
  orders: { can: ['read'], scope: and(where('channel', 'eq', 'web')) },
  payments: { can: ['read'], manage: ['segments'] },
};
const run = () => {};
const OPTIONS = {
  actions: [
    defineAction('customers', { name: 'greet', when: inSegment('of-condition'), run }),
    defineAction('orders', { name: 'refund', approval: { when: inSegment('of-approval', 'customer') }, run }),
    defineAction('orders', { name: 'void', approval: { when: () => inSegment('of-function', 'customer') }, run }),
  ],
};
const PAYMENTS =
  'CREATE TABLE payments (id int PRIMARY KEY); CREATE TABLE card_payments (PRIMARY KEY (id)) INHERITS (payments)';
const bigSpenders = and(where('orders', 'some', and(where('amount', 'gte', 500))));

beforeAll(async () => {
  backroom = await startBackroom({ sql: `${SHOP}; ${PAYMENTS}`, options: OPTIONS });
  ({ api } = backroom);
  await must(api.post('/api/roles', { name: 'lead', permissions: LEAD }));
  await must(api.post('/api/roles', { name: 'staff', permissions: { '*': { can: ['read'] } } }));
  lead = await backroom.as({ email: 'lead@example.com', role: 'lead' });
  registry = registryOf(lead);
});
afterAll(() => backroom.stop());

/** The answers to a new segment, from its own route and from the registry. */
async function refusalsOf(definition) {
  const answers = [await lead.post('/api/segments', definition), await registry.create('segments', definition)];
  expect((await api.get(`/api/segments/${definition.name}`)).status).toBe(404);
  return answers.map(({ status, body }) => `${status} ${body.code}`);
}

async function expectLocked(name) {
  const path = `/api/segments/${name}`;
  const answers = [
    await lead.patch(path, { filter_group: and(), freshness: 'per_request' }),
    await lead.delete(path),
    await registry.update('segments', name, { filter_group: and(), freshness: 'per_request' }),
    await registry.remove('segments', name, { force: true }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 403]);
  expect(await must(lead.get(path))).toMatchObject({ editable: false, filter_group: inRegion('north') });
}

test('a delegate makes, changes, refreshes, undoes and deletes a segment', async () => {
  expect(await must(lead.post('/api/segments?wait=true', segment('ours')))).toMatchObject({ size: 2, editable: true });
  await must(lead.patch('/api/segments/ours', { filter_group: inRegion('south') }));
  expect(await must(lead.post('/api/segments/ours/refresh?wait=true'))).toMatchObject({ size: 1 });
  const [{ change, author }] = await registry.history('segments', 'ours');
  expect(author).toBe('lead@example.com');
  await must(registry.undo(change));
  expect(await keysIn(api, { segment: 'ours' })).toEqual(['1', '2']);
  await must(lead.get('/api/segments/ours/uses'));
  await must(lead.delete('/api/segments/ours'));

  const { id } = await must(
    lead.post('/api/views', { name: 'promoted', resource: 'customers', query: { search: 'cy' } }),
  );
  await must(lead.post(`/api/views/${id}/segment`, { shared_with: ['lead', 'staff'] }));
  expect(await keysIn(lead, { segment: 'promoted' })).toEqual(['3']);
});

test('the right covers its own resource and the tables that inherit from it, and nobody else has it', async () => {
  await must(lead.post('/api/segments', { name: 'cards', resource: 'card_payments', filter_group: and() }));
  expect(await refusalsOf({ name: 'no', resource: 'orders', filter_group: and() })).toEqual([
    '403 forbidden',
    '403 forbidden',
  ]);
  const staff = await backroom.as({ email: 'staff@example.com', role: 'staff' });
  expect(await must(staff.get('/api/segments/cards'))).toMatchObject({ editable: false });
  const answers = [
    await staff.post('/api/segments', segment('no')),
    await staff.patch('/api/segments/cards', { label: 'No' }),
    await staff.post('/api/segments/cards/refresh'),
    await staff.delete('/api/segments/cards'),
    await registry.create('roles', { name: 'no', permissions: {} }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403]);
});

test.each([
  ['is live', { freshness: 'live' }, '403 forbidden'],
  ['is rebuilt all the time', { every_seconds: 1 }, '403 forbidden'],
  ['tests a hidden field', { filter_group: and(where('score', 'gte', 5)) }, '400 unknown_property'],
  ['sorts by a hidden field', { sort: { property: 'score' } }, '400 unknown_property'],
  ['tests a masked field', { filter_group: and(where('iban', 'eq', 'FR7600001111')) }, '403 forbidden'],
  ['would show a role rows outside its scope', { filter_group: bigSpenders, shared_with: ['lead'] }, '403 forbidden'],
  ['its author could not open', { shared_with: ['staff'] }, '403 forbidden'],
])('a delegate cannot make a segment that %s', async (_, more, refusal) => {
  expect(await refusalsOf(segment('refused', more))).toEqual([refusal, refusal]);
});

test('a refusal does not hint at what is hidden', async () => {
  await must(api.post('/api/segments', segment('scored', { filter_group: and(where('score', 'gte', 5)) })));
  for (const filter_group of [and(where('scor', 'gte', 5)), inSegment('score')]) {
    const { status, body } = await lead.post('/api/segments', segment('refused', { filter_group }));
    expect([status, body.hint ?? '']).toEqual([400, expect.not.stringContaining('score')]);
  }
  expect((await lead.patch('/api/segments/scored', { filter_group: and() })).status).toBe(404);
  expect((await registry.change([{ kind: 'segments', definition: segment('scored'), version: 1 }])).status).toBe(403);
  expect((await lead.get('/api/registry')).text + (await lead.get('/api/registry/changes')).text).not.toContain(
    'score',
  );
});

test("a delegate's segment shows them only what their own query would", async () => {
  const made = await must(lead.post('/api/segments?wait=true', segment('spenders', { filter_group: bigSpenders })));
  expect(made.size).toBeNull();
  expect(await keysIn(lead, { segment: 'spenders' })).toEqual(['3']);
  expect(await keysIn(api, { segment: 'spenders' })).toEqual(['2', '3']);
});

test('nor can they reach those rows by changing a segment under one that is shared by name', async () => {
  await must(lead.post('/api/segments', segment('inner')));
  await must(lead.post('/api/segments', segment('outer', { filter_group: inSegment('inner'), shared_with: ['lead'] })));
  expect((await lead.patch('/api/segments/inner', { filter_group: bigSpenders })).status).toBe(403);
  await must(lead.patch('/api/segments/inner', { filter_group: inRegion('south') }));
  expect(await keysIn(lead, { segment: 'outer' })).toEqual(['3']);
});

test('a live segment, and one that a live one is built on, stay with administrators', async () => {
  await must(api.post('/api/segments', segment('live', { freshness: 'live' })));
  await expectLocked('live');
  expect((await lead.post('/api/segments/live/refresh')).status).toBe(403);
  await must(lead.post('/api/segments', segment('under-live')));
  await must(api.patch('/api/segments/live', { filter_group: inSegment('under-live') }));
  await expectLocked('under-live');
});

test("a segment that a role's scope rests on, however indirectly, stays with administrators", async () => {
  await must(lead.post('/api/segments', segment('base')));
  await must(lead.post('/api/segments', segment('middle', { filter_group: inSegment('base') })));
  const permissions = { orders: { can: ['read'], scope: inSegment('middle', 'customer') } };
  await must(api.post('/api/roles', { name: 'scoped', permissions }));
  await expectLocked('base');
  expect((await lead.patch('/api/segments/base', { label: 'x' })).text).not.toContain('scoped');

  // Whoever made it again would decide what the role sees.
  await must(api.delete('/api/segments/middle'));
  expect(await refusalsOf(segment('middle'))).toEqual(['403 forbidden', '403 forbidden']);
  await must(lead.patch('/api/segments/base', { label: 'Free again' }));
});

test("a scope that takes its segment from a user's attribute holds all those of the resource", async () => {
  await must(lead.post('/api/segments', segment('queue')));
  const permissions = { customers: { can: ['read'], scope: inSegment({ user: 'queue' }) } };
  await must(api.post('/api/roles', { name: 'queued', permissions }));
  await expectLocked('queue');
  await must(api.delete('/api/roles/queued'));
});

test.each(['of-condition', 'of-approval', 'of-function'])('so does the segment %s of an action', async (name) => {
  await must(api.post('/api/segments', segment(name)));
  await expectLocked(name);
});

test('a delegate mends or deletes a segment that a migration broke, unless its column may have been hidden', async () => {
  await backroom.db.query('ALTER TABLE customers ADD level int, ADD rumour int; ALTER TABLE payments ADD fee int');
  const on = (name, resource, property) =>
    must(lead.post('/api/segments?wait=true', { name, resource, filter_group: and(where(property, 'eq', 7)) }));
  await on('retyped', 'customers', 'level');
  await on('withheld', 'customers', 'rumour');
  await on('dropped', 'payments', 'fee');
  await backroom.db.query(
    'ALTER TABLE customers ALTER level TYPE boolean USING NULL, DROP rumour; ALTER TABLE payments DROP fee',
  );
  expect(await must(lead.get('/api/segments/dropped'))).toMatchObject({
    editable: true,
    state: 'failed',
    error: '`payments` has no property `fee`.',
  });
  await must(lead.delete('/api/segments/dropped'));

  // The old fault does not carry a hidden field in behind it.
  const filter_group = and(where('level', 'eq', 7), where('score', 'gte', 5));
  expect((await registry.update('segments', 'retyped', { filter_group })).status).toBe(400);
  await must(lead.patch('/api/segments/retyped', { filter_group: and(where('level', 'eq', true)) }));

  for (const path of ['/api/segments', '/api/registry', '/api/registry/changes'])
    expect((await lead.get(path)).text).not.toContain('rumour');
  expect((await lead.post('/api/segments', segment('withheld'))).body.hint).toContain('ask an administrator');
});
