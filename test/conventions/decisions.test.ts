import { and, checkQueries, defineAction, where } from '../../src/index.js';
import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { createHome, startBackroom } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { must } from '../support/small-business.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';

hurryBackgroundWork();

const sql = `
  CREATE TABLE users (id int PRIMARY KEY, name text);
  CREATE TABLE posts (id int PRIMARY KEY, author_id int, reset_code text, settings jsonb, deleted_at timestamptz);
  INSERT INTO users VALUES (1, 'Ann');
  INSERT INTO posts VALUES (1, 1, 'HUSH', '{"token": "HUSH"}', NULL), (2, 1, NULL, NULL, now())`;
const [RELATION, SCOPE, SECRET, PATH] = [
  'relation:posts.author_id:users',
  'scope:posts.deleted_at',
  'secret:posts.reset_code',
  'secret:posts.settings:token',
];
const byAnn = and(where('author.name', 'eq', 'Ann'));

let database, backroom, api;
const running = [];
const start = async (options = {}) =>
  running[running.push(await startBackroom({ database, options: { writable: true, ...options } })) - 1];
const decide = (verb, id, query = '') => api.post(`/api/suggestions/${id}/${verb}${query}`);
const listed = async (state, as = api) => (await must(as.get(`/api/suggestions?state=${state}`))).data;
const posts = (as = api) => as.get('/api/resources/posts');
const events = async () =>
  (await database.query(`SELECT action FROM backroom.audit_events WHERE action ~ '^sugg' ORDER BY id`)).map(
    ({ action }) => action,
  );

beforeEach(async () => {
  database = await createHome();
  await database.query(sql);
  ({ api } = backroom = await start());
});
afterEach(async () => {
  await Promise.all(running.splice(0).map((one) => one.stop()));
  await database.drop();
});

test('nothing applies until it is accepted; it then holds at once, on another instance and in a check, until it is undone', async () => {
  const other = await start();
  expect((await listed('open')).map(({ id }) => id)).toEqual([RELATION, SCOPE, SECRET, PATH]);
  await must(api.patch('/api/resources/posts/records/1', { values: { settings: { token: 'HUSH-2', a: 1 } } }));
  expect((await posts()).body.data).toHaveLength(2);

  await must(api.post('/api/suggestions/accept', { ids: [RELATION, SCOPE, SECRET, PATH] }));
  const shown = [{ key: '1', values: { id: 1, author_id: 1, settings: { a: 1 }, deleted_at: null } }];
  expect((await posts()).body.data).toEqual(shown);
  expect((await api.get('/api/resources/posts/records/1/history')).text).toMatch(/^(?!.*HUSH).*"settings"/);
  await until(() => other.app.get(CatalogService).current.resources.get('users').relations.has('posts'));
  expect((await posts(other.api)).body.data).toEqual(shown);
  expect((await listed('accepted'))[0]).toMatchObject({
    decided_by: 'admin@example.com',
    decided_at: expect.stringMatching(/Z$/),
  });
  await must(api.post('/api/views', { name: 'Ann', resource: 'posts', query: { filter_group: byAnn } }));
  expect(await checkQueries({ databaseUrl: database.url }, { budgetMs: 60_000 })).toMatchObject({ ok: true });

  await must(decide('undo', SCOPE));
  expect((await posts()).body.data).toHaveLength(2);
  expect((await listed('open')).map(({ id }) => id)).toEqual([SCOPE]);
});

test('two administrators, a repeat and a stale page change nothing twice, and others are refused', async () => {
  const other = await start();
  const answers = await Promise.all(
    [api, other.api, api].map((as) => must(as.post(`/api/suggestions/${SECRET}/accept`))),
  );
  expect(answers.map(({ state }) => state)).toEqual(['accepted', 'accepted', 'accepted']);
  expect((await decide('dismiss', SECRET)).body.code).toBe('already_accepted');
  for (const verb of ['dismiss', 'dismiss', 'undo', 'undo']) await must(decide(verb, SCOPE));
  await database.query('ALTER TABLE posts DROP author_id');
  expect((await decide('accept', RELATION)).status).toBe(404);
  expect(await events()).toEqual(['suggestion.accept', 'suggestion.dismiss', 'suggestion.undo']);

  await must(api.post('/api/roles', { name: 'all', permissions: { '*': { can: ['read', 'update'] } } }));
  const staff = await backroom.as({ email: 's@example.com', role: 'all' });
  expect([
    (await staff.get('/api/suggestions')).status,
    (await staff.post(`/api/suggestions/${SECRET}/undo`)).status,
  ]).toEqual([403, 403]);
});

test('a decision that would break something says what, and waits to be forced', async () => {
  const dependents = async (verb, id) =>
    (await decide(verb, id)).body.dependents.map(({ kind, name }) => `${kind} ${name}`);
  await must(api.post('/api/roles', { name: 'editor', permissions: { posts: { can: ['read', 'update'] } } }));
  expect(await dependents('accept', RELATION)).toEqual(['role editor']);
  expect(await listed('accepted')).toEqual([]);
  await must(decide('accept', RELATION, '?force=true'));

  await must(api.post('/api/roles', { name: 'fan', permissions: { posts: { can: ['read'], scope: byAnn } } }));
  await must(api.post('/api/segments?wait=true', { name: 'by-ann', resource: 'posts', filter_group: byAnn }));
  const charts = [{ name: 'Count', type: 'number', resource: 'posts', query: { filter_group: byAnn } }];
  await must(api.post('/api/dashboards', { name: 'Posts', charts }));
  const query = { filter_group: and(where('settings.token', 'exist')) };
  await must(api.post('/api/views', { name: 'Linked', resource: 'posts', query }));
  expect(await dependents('accept', PATH)).toEqual(['view Linked']);
  expect(await dependents('undo', RELATION)).toEqual(['role fan', 'segment by-ann', 'chart Count']);

  await must(decide('undo', RELATION, '?force=true'));
  expect((await posts(await backroom.as({ email: 'f@example.com', role: 'fan' }))).body.data).toEqual([]);
});

test('after a migration, what no longer fits is flagged, and a secret or a scope fails closed', async () => {
  await must(api.post('/api/suggestions/accept', { ids: [RELATION, SCOPE, SECRET, PATH] }));
  await database.query(
    `ALTER TABLE posts RENAME reset_code TO code; ALTER TABLE posts ALTER settings TYPE text; DROP TABLE users`,
  );
  const restarted = await start();
  expect((await posts(restarted.api)).body.data).toEqual([
    { key: '1', values: { id: 1, author_id: 1, deleted_at: null } },
  ]);
  await database.query('ALTER TABLE posts RENAME deleted_at TO gone_at');
  expect((await listed('accepted')).map(({ problem }) => problem)).toEqual([
    expect.stringContaining('no resource `users`'),
    expect.stringContaining('no record is shown'),
    expect.stringContaining('hidden: `code`'),
    expect.stringContaining('hidden whole'),
  ]);
  expect(await posts()).toMatchObject({ status: 409, body: { code: 'scope_broken' } });
  await database.query('DROP TABLE posts');
  expect((await listed('accepted', (await start()).api))[1].problem).toContain('`posts` is gone');
});

test.each([
  ['renamed', 'ALTER TABLE posts RENAME TO articles'],
  ['renamed, as its secret is', 'ALTER TABLE posts RENAME TO articles; ALTER TABLE articles RENAME reset_code TO code'],
  ['renamed behind a view', 'ALTER TABLE posts RENAME TO articles; CREATE VIEW posts AS TABLE articles'],
  ['copied', 'CREATE TABLE articles (LIKE posts INCLUDING ALL); INSERT INTO articles TABLE posts; DROP TABLE posts'],
])('a secret and a scope follow a table that is changed and then %s', async (_, migration) => {
  await must(api.post('/api/suggestions/accept', { ids: [SCOPE, SECRET, PATH] }));
  await database.query(`CREATE TABLE tags AS SELECT 1 AS id, now() AS deleted_at;
    ALTER TABLE posts RENAME author_id TO writer_id; ALTER TABLE posts ADD title text; ${migration}`);
  const { data } = await must(api.get('/api/resources/articles'));
  expect(data).toMatchObject([{ key: '1', values: { settings: {}, deleted_at: null } }]);
  expect(JSON.stringify(data)).not.toContain('HUSH');
  expect((await must(api.get('/api/resources/tags'))).data).toHaveLength(1);
});

test('a soft deletion that would widen a scope waits to be forced, and one that breaks closes all that reads it', async () => {
  await database.query(`CREATE TABLE replies (id int PRIMARY KEY, post_id int REFERENCES posts);
    INSERT INTO replies VALUES (1, 1), (2, 2)`);
  await listed('open');
  const notSecond = and(where('post.id', 'not_eq', 2));
  await must(api.post('/api/segments?wait=true', { name: 'kept', resource: 'replies', filter_group: notSecond }));
  const scopes = {
    negated: notSecond,
    personal: and(where('post.id', 'not_eq', { user: 'post' })),
    positive: and(where('post.id', 'eq', 2)),
    segmented: and(where('$self', 'in_segment', 'kept')),
  };
  for (const [name, scope] of Object.entries(scopes))
    await must(api.post('/api/roles', { name, permissions: { replies: { can: ['read'], scope } } }));
  const { dependents } = (await decide('accept', SCOPE)).body;
  expect(dependents.map(({ name }) => name).sort()).toEqual(['negated', 'personal', 'segmented']);
  expect(dependents[0].detail).toContain('a deleted row of `posts` would no longer keep a record out');
  await must(decide('accept', SCOPE, '?force=true'));
  expect((await decide('undo', SCOPE)).body.dependents.map(({ name }) => name)).toEqual(['positive']);

  await database.query('ALTER TABLE posts RENAME deleted_at TO archived_on');
  const later = await start({
    roles: [{ name: 'coded', permissions: { replies: { can: ['read'], scope: notSecond } } }],
    resources: [{ table: 'replies', segments: [{ name: 'coded', filter: notSecond }] }],
  });
  expect((await posts(later.api)).body.detail).toContain('the column that marks its deleted rows is gone');
  for (const role of ['negated', 'segmented', 'coded']) {
    const staff = await later.as({ email: `${role}@example.com`, role });
    expect((await staff.get('/api/resources/replies')).body.data).toEqual([]);
  }
  const query = (body) => later.api.post('/api/resources/replies/query', body);
  expect((await query({ filter_group: notSecond })).body.code).toBe('scope_broken');
  expect((await query({ segment: 'kept' })).body.code).toBe('segment_broken');
  const { code, stdout } = await runCli(['doctor', '--database-url', database.url]);
  expect([code, stdout]).toEqual([1, expect.stringContaining(`Undo ${SCOPE}`)]);
  await must(later.api.post(`/api/suggestions/${SCOPE}/undo?force=true`));
  expect((await posts(later.api)).body.data).toHaveLength(2);
});

test('a secret is hidden in the views that read it, at any depth', async () => {
  await database.query(`CREATE VIEW overview AS SELECT id, reset_code, settings AS options FROM posts WHERE id = 1;
    CREATE MATERIALIZED VIEW frozen AS TABLE overview; CREATE VIEW texts AS SELECT settings::text FROM posts WHERE id = 1;
    CREATE VIEW other AS SELECT id, name AS reset_code FROM users`);
  await must(api.post('/api/suggestions/accept', { ids: [SECRET, PATH] }));
  const values = async (name) => (await must(api.get(`/api/resources/${name}`))).data[0].values;
  for (const name of ['overview', 'frozen']) expect(await values(name)).toEqual({ id: 1, options: {} });
  expect((await api.get('/api/resources/texts')).text).not.toContain('HUSH');
  expect(await values('other')).toEqual({ id: 1, reset_code: 'Ann' });
});

test.each(['reset_code', 'settings'])(
  'the views that read a secret keep it hidden when %s is renamed',
  async (column) => {
    await database.query(`CREATE VIEW overview AS SELECT id, reset_code, settings FROM posts WHERE id = 1;
    CREATE MATERIALIZED VIEW frozen AS TABLE overview`);
    await must(api.post('/api/suggestions/accept', { ids: [SECRET, PATH] }));
    await database.query(`ALTER TABLE posts RENAME ${column} TO renamed`);
    await must(api.get('/api/resources'));
    for (const name of ['overview', 'frozen']) {
      const { values } = (await must(api.get(`/api/resources/${name}`))).data[0];
      expect([values.id, JSON.stringify(values).includes('HUSH')]).toEqual([1, false]);
    }
  },
);

test('the audit log leaves a secret out of older events, for filters and exports too', async () => {
  const LOG = '/api/resources/backroom.audit_events';
  const values = { reset_code: 'HUSH-2', settings: { token: 'HUSH-2', a: 1 } };
  await must(api.patch('/api/resources/posts/records/1', { values }));
  await must(api.post('/api/suggestions/accept', { ids: [SECRET, PATH] }));
  const updates = (...more) => ({ filter_group: and(where('action', 'eq', 'record.update'), ...more) });
  for (const migration of ['SELECT', 'ALTER TABLE posts RENAME TO articles']) {
    await database.query(migration);
    await listed('accepted');
    const [event] = (await must(api.post(`${LOG}/query`, updates()))).data;
    expect([event.values.before, event.values.after]).toEqual([{ settings: {} }, { settings: { a: 1 } }]);
    const answers = [await api.get(`${LOG}/records/${event.key}`), await api.post(`${LOG}/export`, updates())];
    for (const { status, text } of answers) expect([status, text.includes('HUSH')]).toEqual([200, false]);
    const count = async (path) => (await must(api.post(`${LOG}/count`, updates(where(path, 'exist'))))).count;
    expect(await Promise.all(['after.settings.a', 'after.settings.token', 'after.reset_code'].map(count))).toEqual([
      1, 0, 0,
    ]);
  }
});

test('later code wins over what is stored, and a clash does not stop the start', async () => {
  await must(api.post('/api/suggestions/accept', { ids: [RELATION, SECRET, PATH] }));
  const hasCode = and(where('reset_code', 'exist'));
  const later = await start({
    resources: [
      {
        table: 'posts',
        labelField: 'reset_code',
        fields: { settings: { secret: false } },
        virtual: { author: { when: where('id', 'eq', 1) } },
      },
    ],
    roles: [{ name: 'coded', permissions: { posts: { can: ['read'], scope: hasCode } } }],
    actions: [defineAction('posts', { name: 'remind', when: hasCode, run: () => {} })],
  });
  const [{ values }] = (await posts(later.api)).body.data;
  expect(values).toEqual({ id: 1, author_id: 1, author: true, settings: { token: 'HUSH' }, deleted_at: null });
  expect((await listed('accepted', later.api)).map(({ problem }) => problem)).toEqual([
    expect.stringContaining('something else named `author`'),
    undefined,
    expect.stringContaining('not a secret'),
  ]);
});

test('a secret that a new record needs says so before it is accepted', async () => {
  await database.query(
    'ALTER TABLE users ADD reset_code text NOT NULL DEFAULT 1; ALTER TABLE users ALTER reset_code DROP DEFAULT',
  );
  const reasons = (await listed('open')).filter(({ field }) => field === 'reset_code').map(({ reason }) => reason);
  expect(reasons.map((reason) => reason.includes('none could be created'))).toEqual([false, true]);
});

test('an event that holds a NUL is still listed once its resource has a secret', async () => {
  await database.query(String.raw`ALTER TABLE posts ADD notes json; UPDATE posts SET notes = '["\u0000"]'`);
  await listed('open');
  await must(api.delete('/api/resources/posts/records/1'));
  await must(api.post('/api/suggestions/accept', { ids: [SECRET, PATH] }));
  const query = { filter_group: and(where('action', 'eq', 'record.delete')) };
  const { data } = await must(api.post('/api/resources/backroom.audit_events/query', query));
  expect(data[0].values.before).toEqual({ id: 1, author_id: 1, settings: {}, deleted_at: null, notes: ['\ufffd'] });
});
