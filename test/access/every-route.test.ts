import { Controller } from '@nestjs/common';
import { and, defineAction } from '../../src/index.js';
import { Endpoint } from '../../src/modules/platform/http/endpoint.js';
import { Routes } from '../../src/modules/platform/http/routes.js';
import { serveAlso } from '../http/probe.js';
import { client, startBackroom } from '../support/app.js';

const PUBLIC = [
  'get /api/auth/oidc/callback',
  'get /api/auth/oidc/start',
  'get /health/live',
  'get /health/ready',
  'post /api/auth/session',
  'post /api/auth/tokens',
];

/** Open to anyone signed in: they concern the caller's own account, or hold no one's data. */
const FOR_EVERY_USER = [
  'delete /api/auth/session',
  'delete /api/auth/tokens/current',
  'get /api/auth/me',
  'get /api/auth/tokens',
  'get /api/openapi.json',
  'get /api/role-names',
  'post /api/auth/api-tokens',
  'put /api/auth/password',
];

/** The routes on a resource that `read` alone opens, besides GET. */
const READS = ['query', 'count', 'aggregate'].map((name) => `post /api/resources/:resource/${name}`);
const RECORD = '/api/resources/:resource/records/:key';
READS.push(`post ${RECORD}/neighbours`, `post ${RECORD}/screen`, `post ${RECORD}/notes`, `delete ${RECORD}/notes/:id`);

/** A route gets the first of these that it accepts, so that no refusal is one of validation. */
const BODIES = [
  { values: { text: 'changed' } },
  { field: 'text', reason: 'A call' },
  { name: 'Mine', resource: 'notes', query: {} },
  { name: 'Mine', type: 'number', resource: 'notes' },
  { name: 'Mine', charts: [] },
  { name: 'Mine', resource: 'notes', filter_group: and() },
  { changes: [{ kind: 'segments', name: 'all', definition: null, version: 1 }] },
  { keys: ['1'] },
  { comment: 'No' },
  { reason: 'A call' },
  { text: 'secret' },
  {},
];

/** Two faults for the walk to find. */
@Controller()
class Careless {
  @Endpoint({ method: 'GET', path: '/api/careless/public', summary: '', access: 'public' })
  open() {
    return { data: ['secret'] };
  }

  @Endpoint({ method: 'POST', path: '/api/resources/:resource/careless', summary: '', access: 'user' })
  unchecked() {
    return { data: ['secret'] };
  }
}

let backroom, routes, targets;

beforeAll(async () => {
  serveAlso(Careless);
  backroom = await startBackroom({
    sql: `CREATE TABLE notes (id int PRIMARY KEY, text text, parent_id int REFERENCES notes);
      INSERT INTO notes VALUES (1, 'secret', NULL)`,
    options: {
      actions: [defineAction('notes', { name: 'touch', approval: true, run: () => {} })],
      writable: true,
      jobs: false,
    },
  });
  const { api, app } = backroom;
  await api.post('/api/roles', { name: 'reader', permissions: { notes: { can: ['read'] } } });
  await api.post('/api/segments', { name: 'all', resource: 'notes', filter_group: and() });
  const view = await api.post('/api/views', { name: 'All', resource: 'notes', query: {}, shared_with: ['*'] });
  const charts = [{ name: 'Notes', type: 'number', resource: 'notes' }];
  const dashboard = await api.post('/api/dashboards', { name: 'All', shared_with: ['*'], charts });
  const me = (await api.get('/api/auth/me')).body;
  const run = await api.post('/api/resources/notes/actions/touch', { keys: ['1'] });
  // Things that exist, by the part of the path before them, so that a 404 is a refusal.
  targets = {
    resources: 'notes',
    records: '1',
    relations: 'notes',
    segments: 'all',
    views: view.body.id,
    dashboards: dashboard.body.id,
    tokens: me.token_id,
    users: me.id,
    roles: 'reader',
    registry: 'roles',
    changes: (await api.get('/api/registry/changes')).body.data[0].change,
    actions: 'touch',
    'action-runs': run.body.id,
    approvals: run.body.id,
  };
  // Read from the router itself, so that a route which our own list misses is walked too.
  const layers = app.getHttpAdapter().getInstance().router.stack;
  routes = layers
    .flatMap((layer) => layer.route ?? [])
    .flatMap(({ path, methods }) =>
      Object.keys(methods).map((method) => ({ method, path, name: `${method} ${path}` })),
    );
});
afterAll(() => backroom.stop());

function call(api, { method, path, name }) {
  const spec = backroom.app.get(Routes).all.find((route) => `${route.method.toLowerCase()} ${route.path}` === name);
  const url = path
    .replace(/([\w-]+)\/:\w+/g, (_, kind) => `${kind}/${targets[kind] ?? 'x'}`)
    .replace(':name', 'reader')
    .replace(/:\w+/g, '1');
  return api[method](
    path.endsWith('/uploads') ? `${url}?field=text` : url,
    spec?.body && BODIES.find((body) => spec.body.safeParse(body).success),
  );
}

async function namesOf(some, isOpen) {
  const names = [];
  for (const route of some) if (await isOpen(route)) names.push(route.name);
  return names.sort();
}

test.each([undefined, 'br_made-up'])('with the token %s, only health and sign-in are open', async (token) => {
  const open = await namesOf(routes, async (route) => {
    const { status, headers } = await call(client(backroom.url, token), route);
    return status !== 401 || headers.get('www-authenticate') !== 'Bearer';
  });
  expect(open).toEqual(['get /api/careless/public', ...PUBLIC].sort());
});

test('a user with no rights is refused, or shown an empty list, on every route but those of their own account', async () => {
  const nobody = await backroom.as({ email: 'nobody@example.com', role: 'nothing' });
  const guarded = routes.filter(({ name }) => ![...PUBLIC, ...FOR_EVERY_USER].includes(name));
  const open = await namesOf(guarded, async (route) => {
    const { status, body } = await call(nobody, route);
    if (status === 200) return body?.data?.length !== 0;
    return status !== 403 && status !== 404 && body?.code !== 'unknown_resource';
  });
  expect(open).toEqual(['get /api/careless/public', 'post /api/resources/:resource/careless']);
  expect(routes.map(({ name }) => name)).toEqual(expect.arrayContaining(FOR_EVERY_USER));
});

test('each route that takes an id is walked with one that exists', () => {
  const kinds = backroom.app
    .get(Routes)
    .all.filter(({ access }) => access === 'user')
    .flatMap(({ path }) => /([\w-]+)\/:/.exec(path)?.[1] ?? []);
  expect(Object.keys(targets)).toEqual(expect.arrayContaining([...new Set(kinds)]));
});

test('the right to read a resource opens nothing else on it', async () => {
  const reader = await backroom.as({ email: 'reader@example.com', role: 'reader' });
  const others = routes.filter(
    ({ method, path, name }) => method !== 'get' && path.startsWith('/api/resources/') && !READS.includes(name),
  );
  const open = await namesOf(others, async (route) => {
    const { status, body } = await call(reader, route);
    return status !== 403 && body?.code !== 'unknown_action';
  });
  expect(open).toEqual(['post /api/resources/:resource/careless']);
  expect(await backroom.db.query('SELECT text FROM notes')).toEqual([{ text: 'secret' }]);
});
