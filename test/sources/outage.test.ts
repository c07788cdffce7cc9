import { SILENCE } from '../../src/db/local-settings.js';
import { Sources } from '../../src/db/source.js';
import { sql } from '../../src/db/sql.js';
import { client, createSource, startBackroom } from '../support/app.js';
import { proxyTo } from '../support/tcp-proxy.js';
import { until } from '../support/waiting.js';

const people = (name) =>
  `CREATE TABLE people (id integer PRIMARY KEY, name text); INSERT INTO people VALUES (1, '${name}');`;
/** Reading it waits for as long as the test holds the lock. */
const SLOW = `CREATE FUNCTION wait() RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
    WHILE NOT pg_try_advisory_xact_lock_shared(1) LOOP PERFORM pg_sleep(0.02); END LOOP; RETURN true; END $$;
  CREATE VIEW slow AS SELECT id FROM people WHERE wait()`;
const POOL_SIZE = 8;

let backroom, billing, proxy, api;
const list = (resource) => api.post(`/api/resources/${resource}/query`, {});
const stateOf = async () => (await api.get('/api/sources')).body.data[0].state;
const metrics = async () => (await api.get('/metrics')).text.split('\n');
const search = async (text) => (await api.post('/api/search', { text })).body;

beforeAll(async () => {
  billing = await createSource(people('Ada Bo') + SLOW);
  proxy = await proxyTo(billing.url);
  const options = { sources: { billing: { url: proxy.url } }, poolSize: POOL_SIZE, limits: { searchMs: 1000 } };
  backroom = await startBackroom({ apart: false, sql: people('Ada'), options });
  api = backroom.api;
});
afterAll(async () => {
  await backroom?.stop();
  await proxy?.close();
  await billing?.drop();
});

async function recover() {
  proxy.restore();
  await until(async () => (await list('billing:people')).status === 200);
}

describe('a source that is up', () => {
  it('is listed only for those who may read one of its resources', async () => {
    const listed = async (role, resource) => {
      await api.post('/api/roles', { name: role, permissions: { [resource]: { can: ['read'] } } });
      return (await (await backroom.as({ email: `${role}@example.com`, role })).get('/api/sources')).body.data;
    };
    expect(await listed('inside', 'billing:people')).toEqual([
      { name: 'billing', state: 'up', down_since: null, followed: false },
    ]);
    expect(await listed('outside', 'people')).toEqual([]);
  });

  it('has metrics of its own', async () => {
    await list('billing:people');
    expect(await metrics()).toEqual(
      expect.arrayContaining([
        'backroom_source_up{source="billing"} 1',
        `backroom_source_pool_size{source="billing"} ${POOL_SIZE}`,
        'backroom_source_reads_total{source="billing",server="primary"} 1',
      ]),
    );
  });

  it('is not taken for down over one lost connection', async () => {
    const before = proxy.accepted();
    const ours = `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
      WHERE datname = current_database() AND application_name = 'backroom'`;
    await billing.query(ours);
    await until(() => proxy.accepted() > before);
    expect(await stateOf()).toBe('up');
    await recover();
  });
});

describe('a source that Backroom falls silent on', () => {
  const execution = { timeoutMs: 600_000, onCollision: 'fail', tags: {} };
  afterEach(() => jest.restoreAllMocks());

  it.each([
    ['between statements', () => undefined],
    ['while it sends rows', (session) => session.pieces(sql`SELECT repeat('x', 9999) FROM generate_series(1, 9999)`)],
  ])('ends the transaction by itself, %s', async (_, begin) => {
    jest.replaceProperty(SILENCE, 'ms', 1000);
    const locks = async () => (await billing.query(`SELECT FROM pg_locks WHERE relation = 'people'::regclass`)).length;
    const transaction = backroom.app
      .get(Sources)
      .named('billing')
      .transaction('READ ONLY', execution, async (session) => {
        await session.text(sql`SELECT FROM people`);
        const unread = begin(session);
        await until(async () => (await locks()) === 0);
        await unread?.close();
      });
    await expect(transaction).rejects.toMatchObject({ code: 'source_unavailable' });
  });
});

describe('a source that has stopped', () => {
  beforeAll(() => proxy.refuse());
  afterAll(recover);

  it('is named in the refusal, with no address, and the others still answer', async () => {
    const { status, body, text } = await list('billing:people');
    expect([status, body.code, body.source]).toEqual([503, 'source_unavailable', 'billing']);
    expect(text).not.toMatch(/127\.0\.0\.1|ECONN|test_/);
    expect((await list('people')).body.data).toHaveLength(1);
  });

  it('is reported, and leaves the instance ready', async () => {
    await until(async () => (await stateOf()) === 'down');
    const { status, body } = await client(backroom.url).get('/health/ready');
    expect([status, body]).toEqual([200, { status: 'ok', sources: { up: 0, down: 1 } }]);
    expect(await metrics()).toContain('backroom_source_up{source="billing"} 0');
  });

  it('is not dialled for each request', async () => {
    const [before, started] = [proxy.accepted(), performance.now()];
    for (let n = 0; n < 20; n++) expect((await list('billing:people')).status).toBe(503);
    const probes = (performance.now() - started) / 500 + 1;
    expect(proxy.accepted() - before).toBeLessThanOrEqual(probes);
  });

  it('is named by a search, which finds what the others hold', async () => {
    const { data, meta } = await search('Ada');
    expect(data.map(({ resource }) => resource)).toEqual(['people']);
    expect(meta).toMatchObject({ failed: ['billing:people'], unavailable_sources: ['billing'] });
  });

  it.each(['resources', 'segments', 'views', 'dashboards', 'segment-sizes', 'roles'])(
    'leaves /api/%s working',
    async (path) => expect((await api.get(`/api/${path}`)).status).toBe(200),
  );
});

describe('a source that is slow', () => {
  it("takes none of a user's turns or export slots from the others, and stays up", async () => {
    const holder = await billing.pool.connect();
    await holder.query('SELECT pg_advisory_lock(1)');
    const exported = (resource) => api.post(`/api/resources/${resource}/export`, {});
    let answered = 0;
    const stuck = [exported('billing:slow'), ...Array.from({ length: POOL_SIZE }, () => list('billing:slow'))];
    for (const request of stuck) void request.then(() => answered++);
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`;
    await until(async () => (await billing.query(waiting)).length >= POOL_SIZE / 4);

    expect([(await list('people')).status, (await exported('people')).status]).toEqual([200, 200]);
    expect([await stateOf(), answered]).toEqual(['up', 0]);
    holder.release(true);
    expect((await Promise.all(stuck)).map(({ status }) => status)).toEqual(stuck.map(() => 200));
  });
});

describe('a source that hangs', () => {
  it('holds up nothing else, and then fails the requests that wait for it', async () => {
    proxy.freeze();
    let answered = 0;
    const stuck = Array.from({ length: POOL_SIZE }, () => list('billing:people').finally(() => answered++));
    const { data, meta } = await search('Ada');
    expect([data.length, meta.unavailable_sources]).toEqual([1, ['billing']]);
    expect([(await list('people')).status, answered]).toEqual([200, 0]);

    expect((await Promise.all(stuck)).map(({ body }) => body.code)).toEqual(stuck.map(() => 'source_unavailable'));
    expect(await stateOf()).toBe('down');
    await recover();
  });

  it('is still up if only its old connections do, and their work fails', async () => {
    const source = backroom.app.get(Sources).named('billing');
    const ask = () => source.readText({ timeoutMs: 100, tags: {} }, sql`SELECT 1`);
    await Promise.all([ask(), ask(), ask()]);
    proxy.strand();
    await expect(ask()).rejects.toMatchObject({ code: 'source_unavailable' });
    expect(await stateOf()).toBe('up');
    await recover();
  });

  it('does not keep Backroom from stopping', async () => {
    const { availability } = backroom.app.get(Sources).named('billing');
    proxy.freeze();
    const stuck = list('billing:people').catch(() => undefined);
    await until(async () => (await metrics()).some((line) => /source="billing",state="busy"} [1-9]/.test(line)));
    await backroom.app.close();
    await stuck;
    await until(() => availability.received.size === 0);
  });
});
