import { and, checkQueries, defineAction, where } from '../../src/index.js';
import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { createHome, startBackroom } from '../support/app.js';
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
  expect(await posts()).toMatchObject({ status: 200, body: { data: [] } });
  await database.query('DROP TABLE posts');
  expect((await listed('accepted', (await start()).api))[1].problem).toContain('`posts` is gone');
});

test('a secret and a scope follow a table that is renamed', async () => {
  await must(api.post('/api/suggestions/accept', { ids: [SCOPE, SECRET, PATH] }));
  await database.query('ALTER TABLE posts RENAME TO articles');
  const { data } = await must(api.get('/api/resources/articles'));
  expect(data).toEqual([{ key: '1', values: { id: 1, author_id: 1, settings: {}, deleted_at: null } }]);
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
