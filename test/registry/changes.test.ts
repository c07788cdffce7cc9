import { and, where } from '../../src/index.js';
import { Registry } from '../../src/modules/core/registry/registry.js';
import { startBackroom } from '../support/app.js';
import { must } from '../support/small-business.js';
import { inRegion, inSegment, keysIn, registryOf, segment, SHOP } from './kit.js';

let backroom, api, registry, ann, bo;

const READER = { customers: { can: ['read'] } };
const DJANGO = `
  CREATE TABLE django_content_type (id int PRIMARY KEY, app_label text, model text);
  CREATE TABLE shop_basket (id int PRIMARY KEY);
  CREATE TABLE shop_voucher (id int PRIMARY KEY);
  CREATE TABLE shop_remark (id int PRIMARY KEY, content_type_id int REFERENCES django_content_type, object_id int);
  INSERT INTO django_content_type VALUES (7, 'shop', 'basket'), (8, 'shop', 'voucher')`;

beforeAll(async () => {
  backroom = await startBackroom({ sql: `${SHOP}; ${DJANGO}`, options: { jobs: false } });
  ({ api } = backroom);
  registry = registryOf(api);
  await must(api.post('/api/roles', { name: 'staff', permissions: READER }));
  ann = await backroom.as({ email: 'ann@example.com', role: 'staff' });
  bo = await backroom.as({ email: 'bo@example.com', role: 'staff' });
});
afterAll(() => backroom.stop());

const view = (name, more = {}) => ({ name, resource: 'customers', query: {}, shared_with: ['*'], ...more });
const chart = (name, more = {}) => ({ name, type: 'number', resource: 'customers', ...more });
const latest = async (kind, name) => (await registry.history(kind, name))[0].change;
const countEvents = async (noun) =>
  (await backroom.db.query(`SELECT FROM backroom.audit_events WHERE action LIKE '${noun}.%'`)).length;

describe('versions', () => {
  test.each([
    ['roles', 'role', { name: 'kept', permissions: READER }, { permissions: { orders: { can: ['read'] } } }, 'kept'],
    ['segments', 'segment', segment('kept'), { label: 'Kept' }, 'kept'],
    ['views', 'view', view('kept'), { query: { search: 'a' } }, 'customers/kept'],
    ['dashboards', 'dashboard', { name: 'kept', shared_with: ['*'], charts: [] }, { shared_with: ['staff'] }, 'kept'],
  ])('the routes of %s leave one version and one event for each change', async (kind, noun, made, changes, name) => {
    const events = await countEvents(noun);
    const { id = 'kept' } = await must(api.post(`/api/${kind}`, made));
    await must(api.patch(`/api/${kind}/${id}`, changes));
    await must(api.delete(`/api/${kind}/${id}`));
    const [gone, changed, first] = await registry.history(kind, name);
    expect(first).toMatchObject({ version: 1, author: 'admin@example.com', before: null });
    expect(first.after).toEqual(made);
    expect(changed).toMatchObject({ version: 2, before: made, after: changes });
    expect(gone).toMatchObject({ version: 3, before: changed.after, after: null });
    expect(await countEvents(noun)).toBe(events + 3);

    await must(registry.undo(gone.change));
    expect(await must(api.get(`/api/${kind}/${id}`))).toMatchObject(changes);
    expect((await registry.undo(first.change)).body.code).toBe('conflict');
    await must(registry.undo(changed.change));
    expect((await registry.entry(kind, name)).definition).toEqual(made);
    expect(await countEvents(noun)).toBe(events + 5);
  });

  test('a save from a stale copy is refused, and of several at once one is kept', async () => {
    await must(registry.create('segments', segment('raced')));
    const save = (label) =>
      registry.change([{ kind: 'segments', definition: segment('raced', { label }), version: 1 }]);
    const answers = await Promise.all(['A', 'B', 'C', 'D'].map(save));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
    const { label } = answers.find(({ status }) => status === 200).body.data[0];
    expect(await must(api.get('/api/segments/raced'))).toMatchObject({ label });
    expect((await save('E')).body).toMatchObject({ code: 'conflict', version: 2 });
  });

  test('many changes to different entries at once are all kept', async () => {
    const names = Array.from({ length: 14 }, (_, index) => `crowd-${index}`);
    const answers = await Promise.all(names.map((name) => registry.create('roles', { name, permissions: {} })));
    expect(answers.map(({ status }) => status)).toEqual(names.map(() => 200));
    expect((await must(api.get('/api/role-names'))).data).toEqual(expect.arrayContaining(names));
  });

  test('a change whose answer was lost is not made again', async () => {
    const changes = [{ kind: 'roles', definition: { name: 'lost', permissions: {} }, version: null }];
    const send = () => must(registry.change(changes, {}, { 'idempotency-key': 'lost' }));
    const first = await send();
    await must(api.delete('/api/roles/lost'));
    expect(await send()).toEqual(first);
    expect((await api.get('/api/roles/lost')).status).toBe(404);
  });

  test('defaults that are spelt out change nothing', async () => {
    await must(registry.create('segments', segment('plain')));
    const defaults = { label: 'plain', sort: [], time_zone: 'UTC', freshness: 'scheduled', every_seconds: 300 };
    expect(await must(registry.update('segments', 'plain', defaults))).toEqual({ change: null, data: [] });
  });

  test('the built-in role cannot be stored, nor one with users deleted', async () => {
    expect((await registry.create('roles', { name: 'admin', permissions: {} })).body.code).toBe('role_read_only');
    expect((await registry.remove('roles', 'staff', { force: true })).body.code).toBe('role_in_use');
  });
});

describe('what depends on what', () => {
  const relation = { kind: 'one', target: 'customers', on: { customer_id: 'id' }, inverse: 'reviews' };
  const praised = and(where('reviews', 'some', and(where('stars', 'eq', 5))));
  const changes = Object.entries({
    dashboards: { name: 'Fans', shared_with: ['*'], charts: [chart('Fans', { query: { view: 'Fans' } })] },
    views: view('Fans', { query: { segment: 'fans' } }),
    roles: { name: 'fan-club', permissions: { customers: { can: ['read'], scope: inSegment('fans') } } },
    segments: segment('fans', { filter_group: praised }),
    settings: { name: 'reviewer', table: 'reviews', relations: { customer: relation } },
  }).map(([kind, definition]) => ({ kind, definition, version: null }));

  test('a change with a fault stores nothing, and names each fault', async () => {
    const { status, body } = await registry.change(changes.slice(0, -1));
    expect(status).toBe(400);
    expect(body.faults).toContainEqual(
      expect.objectContaining({ pointer: '/changes/3/definition/filter_group/expressions/0/property' }),
    );
    expect((await api.get('/api/roles/fan-club')).status).toBe(404);
  });

  test('one change adds a relation, a segment over it, and a role, a view and a chart of that', async () => {
    expect((await must(registry.change(changes))).data).toHaveLength(5);
    expect(await keysIn(await backroom.as({ email: 'fan@example.com', role: 'fan-club' }), {})).toEqual(['1']);
    const { charts } = (await must(api.get('/api/dashboards'))).data.find(({ name }) => name === 'Fans');
    expect(await keysIn(api, charts[0].query)).toEqual(['1']);
    expect((await must(registry.change(changes))).change).toBeNull();
    const { used_by } = await registry.entry('segments', 'fans');
    expect(used_by.map(({ kind, name }) => `${kind} ${name}`)).toEqual(['roles fan-club', 'views customers/Fans']);
  });

  test('a deletion says what it would break, and waits to be forced', async () => {
    const { status, body } = await registry.remove('settings', 'reviewer');
    expect([status, body.code]).toEqual([409, 'has_dependents']);
    expect(body.dependents.map(({ kind }) => kind)).toEqual(['segments', 'roles', 'views', 'dashboards']);
    const { change } = await must(registry.remove('settings', 'reviewer', { force: true }));
    expect((await registry.entry('segments', 'fans')).problems[0].detail).toContain('`reviews`');
    await must(registry.undo(change));
    expect(await keysIn(api, { view: 'Fans' })).toEqual(['1']);
  });

  test('an accepted suggestion is a setting, and a dismissed one is not', async () => {
    await backroom.db.query('CREATE TABLE posts (id int PRIMARY KEY, created_at timestamptz, deleted_at timestamptz)');
    await must(api.get('/api/suggestions'));
    await must(api.post('/api/suggestions/dismiss', { ids: ['timestamps:posts'] }));
    const name = 'scope:posts.deleted_at';
    await must(api.post('/api/suggestions/accept', { ids: [name] }));
    const [{ after, change }] = await registry.history('settings', name);
    expect(after).toEqual({ name, table: 'posts', soft_delete: 'deleted_at' });
    expect(await registry.history('settings', 'timestamps:posts')).toEqual([]);
    await must(registry.undo(change));
    expect((await must(api.get('/api/suggestions'))).data.map(({ id }) => id)).toContain(name);
  });

  test("a setting with another database's content types is refused", async () => {
    const setting = (targets) => ({
      name: 'remarks',
      table: 'shop_remark',
      polymorphic: { subject: { type: 'content_type_id', id: 'object_id', targets } },
    });
    expect((await registry.create('settings', setting({ 8: 'shop_basket' }))).body).toMatchObject({
      code: 'wrong_content_type',
      pointer: '/changes/0/definition/polymorphic/subject/targets/8',
      hint: 'Its number here is 7.',
    });
    await must(registry.create('settings', setting({ 7: 'shop_basket' })));
  });
});

describe('views and dashboards', () => {
  test('two of one name each keep a name in the registry, through a renaming and a deletion', async () => {
    const [first, second] = [
      await must(ann.post('/api/views', view('Twin'))),
      await must(bo.post('/api/views', view('Twin'))),
    ];
    await must(ann.patch(`/api/views/${first.id}`, { name: 'Single' }));
    expect((await registry.entry('views', 'customers/Twin')).definition).toEqual(view('Single', { key: 'Twin' }));
    await must(ann.delete(`/api/views/${first.id}`));
    await must(registry.update('views', 'customers/Twin (2)', { query: { search: 'bo' } }));
    expect(await must(bo.get(`/api/views/${second.id}`))).toMatchObject({
      name: 'Twin',
      query: { search: 'bo' },
      editable: true,
    });
  });

  test('a private view has no history, and to undo its sharing leaves it with its owner', async () => {
    const { id } = await must(ann.post('/api/views', view('Mine', { shared_with: [] })));
    expect(await registry.history('views', 'customers/Mine')).toEqual([]);
    await must(ann.patch(`/api/views/${id}`, { shared_with: ['staff'] }));
    const { change } = await must(registry.undo(await latest('views', 'customers/Mine')));
    expect(await must(ann.get(`/api/views/${id}`))).toMatchObject({ shared_with: [] });
    expect((await bo.get(`/api/views/${id}`)).status).toBe(404);
    await must(registry.undo(change));
    expect(await must(bo.get(`/api/views/${id}`))).toMatchObject({ owner: 'ann@example.com' });
  });

  test('a new view does not overwrite what an owner has made private and changed', async () => {
    const { id } = await must(ann.post('/api/views', view('Withdrawn')));
    await must(ann.patch(`/api/views/${id}`, { shared_with: [], query: { search: 'ann' } }));
    await must(registry.create('views', view('Withdrawn')));
    expect(await must(ann.get(`/api/views/${id}`))).toMatchObject({ shared_with: [], query: { search: 'ann' } });
  });

  test('charts keep their ids and their views through a change and an undone deletion', async () => {
    const north = await must(ann.post('/api/views', view('North', { query: { filter_group: inRegion('north') } })));
    const own = await must(ann.post('/api/views', view('Secret', { shared_with: [] })));
    const charts = [chart('North', { query: { view: north.id } }), chart('Own', { query: { view: own.id } })];
    const made = await must(ann.post('/api/dashboards', { name: 'Map', shared_with: ['*'], charts }));
    const { definition } = await registry.entry('dashboards', 'Map');
    expect(definition.charts).toEqual([chart('North', { query: { view: 'North' } })]);

    await must(registry.update('dashboards', 'Map', { charts: [chart('All'), ...definition.charts] }));
    const changed = await must(ann.get(`/api/dashboards/${made.id}`));
    expect(changed.charts.slice(1)).toEqual(made.charts);

    await must(ann.delete(`/api/views/${north.id}`));
    expect((await registry.entry('dashboards', 'Map')).problems).toMatchObject([{ pointer: '/charts/1/query/view' }]);
    await must(ann.delete(`/api/dashboards/${made.id}`));
    await must(registry.undo(await latest('views', 'customers/North')));
    await must(registry.undo(await latest('dashboards', 'Map')));
    expect(await must(ann.get(`/api/dashboards/${made.id}`))).toEqual(changed);
  });

  test('a shared view of an earlier release gets a name too', async () => {
    await backroom.db.query(`INSERT INTO backroom.views (name, resource, query, shared_with, created_at)
      VALUES ('Old', 'customers', '{}', '{*}', '2020-01-01'), ('Old', 'customers', '{"search": "x"}', '{*}', '2021-01-01')`);
    await must(registry.remove('views', 'customers/Old'));
    expect(await registry.entry('views', 'customers/Old (2)')).toMatchObject({
      version: 1,
      definition: { query: { search: 'x' } },
    });
  });
});

describe.each([
  ['views', view, 'customers/'],
  ['dashboards', (name, more = {}) => ({ name, shared_with: ['*'], charts: [], ...more }), ''],
])('the names and owners of %s', (kind, make, prefix) => {
  const renaming = (key, name) => ({ kind, definition: make(name, { key }), version: 1 });

  test("the registry swaps an owner's names, and may repeat one, though the owner may not", async () => {
    const post = (name, more = {}) => must(ann.post(`/api/${kind}`, make(name, more)));
    const [left, right, third] = [await post('Left'), await post('Right'), await post('Third')];
    await post('Hidden', { shared_with: [] });
    await must(registry.change([renaming('Left', 'Right'), renaming('Right', 'Left'), renaming('Third', 'Hidden')]));
    for (const [{ id }, name] of [
      [left, 'Right'],
      [right, 'Left'],
      [third, 'Hidden'],
    ])
      expect(await must(ann.get(`/api/${kind}/${id}`))).toMatchObject({ name, owner: 'ann@example.com' });
    await must(ann.patch(`/api/${kind}/${third.id}`, { shared_with: ['staff'] }));
    const taken = { code: 'name_taken', pointer: '/name' };
    expect((await ann.patch(`/api/${kind}/${left.id}`, { name: 'Hidden' })).body).toMatchObject(taken);
    expect((await ann.post(`/api/${kind}`, make('Left'))).body).toMatchObject(taken);
  });

  test('one without an owner goes to the administrator who makes it private', async () => {
    await must(registry.create(kind, make('Applied')));
    const { id } = (await must(api.get(`/api/${kind}`))).data.find(({ name }) => name === 'Applied');
    expect((await must(api.patch(`/api/${kind}/${id}`, { shared_with: ['staff'] }))).owner).toBeNull();
    expect(await must(api.patch(`/api/${kind}/${id}`, { shared_with: [] }))).toMatchObject({
      owner: 'admin@example.com',
    });
    expect((await registry.history(kind, `${prefix}Applied`))[0].after).toBeNull();
  });
});

describe('charts of views', () => {
  const charting = async (name) => {
    const shown = await must(ann.post('/api/views', view(name)));
    const charts = [chart('Of it', { query: { view: shown.id } })];
    const { id } = await must(ann.post('/api/dashboards', { name, shared_with: ['*'], charts }));
    return { shown, id, read: async () => (await must(ann.get(`/api/dashboards/${id}`))).charts };
  };

  test('a new view does not take the key of a deleted one that is charted, and the old definition mends the chart', async () => {
    const { shown, read } = await charting('007');
    const [charts, { definition }] = [await read(), await registry.entry('dashboards', '007')];
    await must(ann.delete(`/api/views/${shown.id}`));
    await must(ann.post('/api/views', view('007')));
    expect(await registry.entry('dashboards', '007')).toMatchObject({
      definition,
      problems: [{ pointer: '/charts/0/query/view' }],
    });
    expect(await registry.entry('views', 'customers/007 (2)')).toMatchObject({ label: '007' });
    await must(registry.create('views', view('007')));
    expect(await read()).toEqual(charts);
  });

  test('a chart follows its key to a view that the registry makes in place of a withdrawn one', async () => {
    const { shown } = await charting('Taken back');
    const { definition } = await registry.entry('dashboards', 'Taken back');
    await must(ann.patch(`/api/views/${shown.id}`, { shared_with: [], query: { search: 'ann' } }));
    await must(registry.create('views', view('Taken back')));
    expect(await registry.entry('dashboards', 'Taken back')).toMatchObject({ definition, problems: [] });
  });

  test('a dashboard that comes back after its view was replaced has each chart once', async () => {
    const { shown, id, read } = await charting('Replaced');
    await must(ann.delete(`/api/dashboards/${id}`));
    await must(ann.delete(`/api/views/${shown.id}`));
    const next = await must(ann.post('/api/views', view('Replaced')));
    await must(registry.undo(await latest('dashboards', 'Replaced')));
    expect(await read()).toMatchObject([{ state: 'ready', query: { view: next.id } }]);
  });

  test('a chart of a private view is told as left out, and keeps its place', async () => {
    const query = { view: (await must(ann.post('/api/views', view('Diary', { shared_with: [] })))).id };
    const charts = [chart('First', { query }), chart('A'), chart('Middle', { query }), chart('B')];
    const made = await must(ann.post('/api/dashboards', { name: 'Mixed', shared_with: ['*'], charts }));
    expect((await backroom.app.get(Registry).omissions()).filter(({ name }) => name === 'Mixed')).toEqual(
      ['First', 'Middle'].map((name) => ({ kind: 'dashboards', name: 'Mixed', detail: expect.stringContaining(name) })),
    );
    await must(ann.delete(`/api/dashboards/${made.id}`));
    await must(registry.undo(await latest('dashboards', 'Mixed')));
    expect(await must(ann.get(`/api/dashboards/${made.id}`))).toEqual(made);
  });
});

describe('faults', () => {
  const faultsOf = async (...made) =>
    (await registry.change(made.map(([kind, definition]) => ({ kind, definition, version: null })))).body.faults;

  test.each([
    ['views', view('Typo')],
    ['segments', segment('typo')],
    ['dashboards', { name: 'Typo', charts: [] }],
  ])('an unknown role is a fault of %s in the registry, and not on their own routes', async (kind, made) => {
    const definition = { ...made, shared_with: ['admin', 'staf'] };
    const fault = { detail: 'There is no role `staf`.', hint: 'Did you mean `staff`?' };
    expect(await faultsOf([kind, definition])).toMatchObject([
      { ...fault, pointer: '/changes/0/definition/shared_with/1' },
    ]);
    await must(api.post(`/api/${kind}`, definition));
    expect((await registry.list(kind)).find(({ label }) => label === made.name).problems).toMatchObject([fault]);
  });

  test('a role that a user holds is known, though this process lacks the code that declares it', async () => {
    await backroom.as({ email: 'coded@example.com', role: 'staff' });
    await backroom.db.query(`UPDATE backroom.users SET role = 'coded' WHERE email = 'coded@example.com'`);
    await must(registry.create('views', view('Coded', { shared_with: ['coded'] })));
    await must(registry.create('layouts', { resource: 'customers', role: 'coded', columns: ['name'] }));
    await must(registry.create('menus', { role: 'coded', groups: [] }));
  });

  test.each([
    [{ filter_group: and(where('regoin', 'eq', 'north')) }, '/filter_group/expressions/0/property'],
    [{ resource: 'custmers' }, '/resource'],
    [{ lable: 'Base' }, '/lable'],
  ])('a fault in a segment is named once, where it is: %j', async (typo, pointer) => {
    const faults = await faultsOf(
      ['segments', segment('above', { filter_group: inSegment('base') })],
      ['segments', segment('base', typo)],
      ['segments', segment('top', { filter_group: inSegment('above') })],
      ['roles', { name: 'based', permissions: { customers: { can: ['read'], scope: inSegment('above') } } }],
      ['views', view('Based', { query: { segment: 'base' }, shared_with: ['based', 'nobody'] })],
      [
        'dashboards',
        {
          name: 'Based',
          shared_with: ['*'],
          charts: [chart('V', { query: { view: 'Based' } }), chart('S', { query: { segment: 'top' } })],
        },
      ],
    );
    expect(faults).toMatchObject([
      { pointer: `/changes/1/definition${pointer}` },
      { pointer: '/changes/4/definition/shared_with/1' },
    ]);
  });

  test('segments that are built on each other are both at fault', async () => {
    const faults = await faultsOf(
      ['segments', segment('hen', { filter_group: inSegment('egg') })],
      ['segments', segment('egg', { filter_group: inSegment('hen') })],
    );
    expect(faults.map(({ code }) => code)).toEqual(['segment_cycle', 'segment_cycle']);
  });

  test.each([
    [
      { table: 'ORDERS', lock_version: 'amount' },
      '/table',
      'No resource has the table `ORDERS`.',
      'Did you mean `orders`?',
    ],
    [{ soft_delete: 'amont' }, '/soft_delete', '`orders` has no column `amont`.', 'Did you mean `amount`?'],
    [
      { fields: { chanel: { secret: true } } },
      '/fields/chanel',
      '`orders` has no column `chanel`.',
      'Did you mean `channel`?',
    ],
    [
      { timestamps: { updated: 'amount' } },
      '/timestamps/updated',
      'The column `amount` is not a plain column of type timestamp or date.',
      undefined,
    ],
    [
      { relations: { buyer: { kind: 'one', target: 'custmers', on: { customer_id: 'id' } } } },
      '/relations/buyer',
      expect.stringContaining('Did you mean `customers`?'),
      undefined,
    ],
  ])('a fault of a setting is at its key: %j', async (more, pointer, detail, hint) => {
    expect(await faultsOf(['settings', { name: 'unfit', table: 'orders', ...more }])).toEqual([
      { code: 'invalid_setting', pointer: `/changes/0/definition${pointer}`, detail, hint },
    ]);
  });
});

describe('what GET gave', () => {
  test('can be sent back to the registry as a change, but not misspelt', async () => {
    await must(registry.create('segments', segment('returned')));
    const entry = await registry.entry('segments', 'returned');
    expect((await must(registry.change([entry]))).change).toBeNull();
    await must(registry.change([{ ...entry, definition: { ...entry.definition, label: 'Back' } }]));
    expect((await registry.entry('segments', 'returned')).label).toBe('Back');
    expect((await registry.change([{ ...entry, lable: 'x' }])).body.code).toBe('unknown_key');
  });

  test.each([
    ['roles', { name: 'echo', permissions: READER }, ['put', 'patch']],
    ['segments', segment('echo', { freshness: 'per_request' }), ['put', 'patch']],
    ['views', view('echo'), ['put', 'patch']],
    ['dashboards', { name: 'echo', shared_with: ['*'], charts: [chart('All')] }, ['patch']],
  ])('can be sent back to the routes of %s, but not misspelt', async (kind, made, methods) => {
    const { id = 'echo' } = await must(api.post(`/api/${kind}`, made));
    const read = await must(api.get(`/api/${kind}/${id}`));
    for (const method of methods) {
      const { updated_at: _, ...lasting } = read;
      expect(await must(api[method](`/api/${kind}/${id}`, read))).toMatchObject(lasting);
    }
    expect(await registry.history(kind, kind === 'views' ? 'customers/echo' : 'echo')).toHaveLength(1);
    expect(await must(api.post(`/api/${kind}`, { ...read, name: 'copy' }))).toMatchObject({ ...made, name: 'copy' });
    expect((await api.post(`/api/${kind}`, { ...read, name: 'typo', editabel: true })).body.code).toBe('unknown_key');
  });

  test("a dashboard's charts can be changed in it", async () => {
    const read = await must(api.post('/api/dashboards', { name: 'Edited', charts: [chart('A'), chart('B')] }));
    const charts = [{ ...read.charts[1], name: 'C' }, chart('D')];
    const saved = await must(api.patch(`/api/dashboards/${read.id}`, { ...read, charts }));
    expect(saved.charts).toMatchObject([{ id: read.charts[1].id, name: 'C' }, { name: 'D' }]);
  });
});
