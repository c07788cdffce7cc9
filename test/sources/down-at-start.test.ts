import { createServer, defineAction, where } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { recordLog } from '../nest/recorded-log.js';
import { ADMIN, createHome, createSource, signIn, startBackroom } from '../support/app.js';
import { proxyTo } from '../support/tcp-proxy.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';

const log = recordLog();
hurryBackgroundWork();

const group = (condition) => ({ conditional: 'and', expressions: [condition] });
const OPEN = where('plan.open', 'eq', true);

const DECLARED = {
  writable: true,
  resources: [
    {
      table: 'customers',
      searchable: ['name', 'plan.title'],
      relations: { plan: { kind: 'one', target: 'plans', on: { plan_code: 'code' } } },
    },
    { table: 'orders', scope: where('customer.plan.open', 'eq', true) },
    { table: 'billing:plans', name: 'plans', segments: [{ name: 'open', filter: where('open', 'eq', true) }] },
  ],
  roles: [
    { name: 'scoped', permissions: { customers: { can: ['read'], scope: group(OPEN) } } },
    {
      name: 'auditor',
      permissions: {
        '*': { can: ['read'] },
        plans: { can: ['read'], hidden: ['title'], actions: ['close'] },
        'backroom.audit_events': { can: ['read'] },
      },
    },
  ],
  actions: [
    defineAction('plans', { name: 'close', run: () => 'Closed.' }),
    defineAction('customers', { name: 'greet', when: OPEN, run: () => 'Hello.' }),
  ],
};

let main, billing, proxy, backroom;

beforeAll(async () => {
  [main, billing] = await Promise.all([
    createHome(),
    createSource(`
      CREATE TABLE plans (code text PRIMARY KEY, title text, open boolean);
      INSERT INTO plans VALUES ('a', 'Basic', true), ('b', 'Old', false)`),
  ]);
  await main.query(`
    CREATE TABLE customers (id int PRIMARY KEY, name text, plan_code text);
    CREATE TABLE orders (id int PRIMARY KEY, customer_id int REFERENCES customers);
    INSERT INTO customers VALUES (1, 'Ada', 'a'), (2, 'Bo', 'b'); INSERT INTO orders VALUES (1, 1), (2, 2)`);
  proxy = await proxyTo(billing.url);
});
afterEach(async () => {
  proxy.restore();
  await backroom?.stop();
  backroom = undefined;
});
afterAll(async () => {
  await proxy?.close();
  await Promise.all([main?.drop(), billing?.drop()]);
});

async function start(more = {}) {
  await backroom?.stop();
  backroom = undefined;
  const options = { ...DECLARED, sources: { billing: { url: proxy.url } }, ...more };
  backroom = await startBackroom({ database: main, options });
}

const list = (api, resource, query = {}) => api.post(`/api/resources/${resource}/query`, query);
const values = async (api, resource) => (await list(api, resource)).body.data?.map((record) => record.values);
const names = async (path) => (await backroom.api.get(path)).body.data.map(({ name }) => name);
const segmentRows = () => main.query('SELECT id, name FROM backroom.segments ORDER BY name');

test('a source that has never answered is left out, widens no right, and comes in when it answers', async () => {
  proxy.refuse();
  await start();
  const { api } = backroom;
  const scoped = await backroom.as({ email: 'scoped@example.com', role: 'scoped' });
  const auditor = await backroom.as({ email: 'auditor@example.com', role: 'auditor' });
  expect(log.lines.join('\n')).toMatch(/Cannot connect to the source `billing`.*left out until it answers/);
  expect(await names('/api/resources')).toEqual(['backroom.audit_events', 'customers', 'orders']);
  expect(await values(api, 'customers')).toHaveLength(2);

  expect(await values(scoped, 'customers')).toEqual([]);
  expect((await list(api, 'orders')).body.data).toBeUndefined();
  expect((await values(auditor, 'customers'))[0]).toEqual({ id: 1, name: 'Ada' });
  await backroom.app.get(AuditLog).flush();
  expect(await values(auditor, 'backroom.audit_events')).toEqual([]);

  proxy.restore();
  await until(async () => (await names('/api/segments')).includes('open'));
  expect(await values(api, 'plans')).toHaveLength(2);
  expect(await values(scoped, 'customers')).toEqual([{ id: 1, name: 'Ada', plan_code: 'a' }]);
  expect(await values(api, 'orders')).toEqual([{ id: 1, customer_id: 1 }]);
  expect(await values(auditor, 'backroom.audit_events')).not.toEqual([]);
});

test('what is stored about a source outlives a start without it, with or without its last schema', async () => {
  await start();
  const filter_group = group(where('open', 'eq', false));
  const saved = [
    await backroom.api.post('/api/segments', { name: 'closed', resource: 'plans', filter_group }),
    await backroom.api.post('/api/views', { name: 'Closed', resource: 'plans', query: { filter_group } }),
  ];
  expect(saved.map(({ text, status }) => status === 201 || text)).toEqual([true, true]);
  const before = await segmentRows();
  expect(before.map(({ name }) => name)).toEqual(['closed', 'open']);

  proxy.refuse();
  await start();
  expect(await names('/api/resources')).toContain('plans');
  expect(await names('/api/views')).toEqual(['Closed']);
  expect((await list(backroom.api, 'plans')).body).toMatchObject({ code: 'source_unavailable', source: 'billing' });

  await main.query('DELETE FROM backroom.source_schemas');
  await start();
  expect(await names('/api/resources')).not.toContain('plans');
  expect(await segmentRows()).toEqual(before);

  proxy.restore();
  await until(async () => (await list(backroom.api, 'plans', { segment: 'closed' })).body.data?.length === 1);
  expect(await names('/api/views')).toEqual(['Closed']);
  expect(await segmentRows()).toEqual(before);
});

test('a mistake that has nothing to do with the source that is down still stops the start', async () => {
  proxy.refuse();
  const resources = [...DECLARED.resources, { table: 'orders', labelField: 'nmuber' }];
  await expect(start({ resources })).rejects.toThrow('there is no field `nmuber`');
  const roles = [{ name: 'typo', permissions: { odrers: { can: ['read'] } } }];
  await expect(start({ roles })).rejects.toThrow('There is no resource `odrers`');
});

test('a source that hangs holds up neither the start nor the migrations of another', async () => {
  await start();
  await backroom.stop();
  backroom = undefined;
  proxy.freeze();
  await start();
  const catalog = backroom.app.get(CatalogService);
  expect(catalog.current.awaited.sources).toEqual(['billing']);

  await main.query('CREATE TABLE coupons (id int PRIMARY KEY)');
  expect(await names('/api/resources')).toEqual(expect.arrayContaining(['coupons', 'plans']));
  await main.query('DROP TABLE coupons');
  await until(() => !catalog.current.resources.has('coupons'));

  await billing.query('ALTER TABLE plans ADD price int');
  proxy.restore();
  await until(() => catalog.current.resources.get('plans').fields.has('price'));
  expect(catalog.current.awaited).toBeUndefined();
});

test('the main source may be down only where it has answered before', async () => {
  const home = await createHome();
  const other = await createSource('CREATE TABLE tickets (id int PRIMARY KEY)');
  const options = { databaseUrl: proxy.url, homeUrl: home.url, sources: { help: { url: other.url } }, admin: ADMIN };
  try {
    proxy.refuse();
    await expect(createServer(options)).rejects.toThrow('Cannot connect to the source `main`');
    proxy.restore();
    await (await createServer(options)).close();
    const wrongUser = Object.assign(new URL(proxy.url), { username: 'nobody' }).href;
    await expect(createServer({ ...options, databaseUrl: wrongUser })).rejects.toThrow('"nobody"');

    proxy.refuse();
    const server = await createServer(options);
    try {
      const api = await signIn(await server.listen(0));
      expect(await values(api, 'help:tickets')).toEqual([]);
      expect((await list(api, 'plans')).body).toMatchObject({ code: 'source_unavailable', source: 'main' });
    } finally {
      await server.close();
    }
  } finally {
    await Promise.all([home.drop(), other.drop()]);
  }
});
