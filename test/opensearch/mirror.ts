import { setTimeout as sleep } from 'node:timers/promises';
import { removeTriggers } from '../../src/cli/maintenance/remove.js';
import { Home } from '../../src/db/home.js';
import { Source } from '../../src/db/source.js';
import { Jobs } from '../../src/modules/platform/jobs/jobs.js';
import { and, by, filter, reader, where } from '../query/kit.js';
import { unlogged } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { until } from '../support/waiting.js';

const SCHEMA = `
  CREATE TABLE shops (id integer PRIMARY KEY, name text);
  CREATE TABLE sales (
    id bigint PRIMARY KEY, shop_id integer REFERENCES shops, amount numeric, at timestamptz, details jsonb,
    memo text COLLATE "C", buyer text COLLATE "und-x-icu");
  INSERT INTO shops VALUES (1, 'North'), (2, 'South'), (3, 'Tiny');
  INSERT INTO sales SELECT n, CASE WHEN n <= 5 THEN 3 ELSE 1 + n % 2 END, n % 97, '2024-01-01'::timestamptz + n * interval '1 minute',
    '{"a": 1}', 'memo ' || n, 'buyer' FROM generate_series(1, 12000) n;
  UPDATE sales SET amount = odd.amount::numeric, at = odd.at::timestamptz FROM (VALUES
    (1, 'NaN', 'infinity'), (2, '-Infinity', '0044-03-15 BC'), (3, '-0.123', '-infinity'), (4, '-0.12', '12000-01-01')) odd(id, amount, at)
  WHERE sales.id = odd.id`;

const TINY = filter('shop.name', 'eq', 'Tiny');

export function mirror(cluster, log) {
  const server: any = reader(() => server.api);
  const alias = `${cluster.prefix}-sales`;
  let db;
  const definition = (more = {}) => ({
    table: 'sales',
    mirror: { url: cluster.url, index: alias, related: ['shop.name'], ...more },
  });
  const stop = async () => {
    await server.stop?.();
    server.stop = undefined;
  };
  const start = async (more = {}, options = {}) => {
    await stop();
    Object.assign(
      server,
      await startBackroom({ database: db, options: { resources: [definition(more)], writable: true, ...options } }),
    );
  };
  const rows = (state) => db.query('SELECT * FROM backroom.mirrors WHERE state = $1', [state]);
  const answeredBy = async (query = TINY) => {
    const { meta } = await server.page('sales', query);
    return meta.fallback ?? meta.store;
  };
  const caughtUp = async () => {
    const [{ now }] = await db.query('SELECT pg_current_xact_id()::text AS now');
    const seen = `SELECT FROM backroom.mirrors WHERE state = 'serving' AND pg_visible_in_snapshot($1::xid8, snapshot)`;
    await until(async () => (await db.query(seen, [now])).length > 0 && (await answeredBy()) === 'opensearch');
  };
  const bySql = async (rest) =>
    (await db.query(`SELECT s.id FROM sales s LEFT JOIN shops ON shops.id = shop_id ${rest}`)).map(({ id }) => id);
  /** Counts come from the index alone, so they show what it really holds. */
  const expectConverged = async () => {
    await caughtUp();
    expect((await cluster.call('GET', `${alias}/_count`)).count).toBe((await bySql('')).length);
    for (const { name } of await db.query('SELECT name FROM shops')) {
      for (const least of [0, 50, 100, 150]) {
        const count = (await bySql(`WHERE name = '${name}' AND amount >= ${least}`)).length;
        const query = { filter_group: and(where('shop.name', 'eq', name), where('amount', 'gte', least)) };
        expect(await server.count('sales', query)).toEqual({ count, accuracy: 'exact', store: 'opensearch' });
      }
    }
  };

  beforeAll(async () => void (db = await createDatabase(SCHEMA)));
  afterAll(async () => {
    await stop();
    await db.drop();
  });

  test('PostgreSQL answers during the load, which another instance resumes where it stopped', async () => {
    // Reading this row waits for a lock, which holds the load in its second turn.
    await db.query(`CREATE FUNCTION held(id bigint) RETURNS integer LANGUAGE plpgsql SET lock_timeout = 0 AS
      $$ BEGIN IF id = 11000 THEN PERFORM pg_advisory_xact_lock_shared(8); END IF; RETURN 1; END $$`);
    const resources = [
      {
        ...definition({ related: ['shop.name', 'held'] }),
        computed: { held: { type: 'integer', sql: (row) => `held(${row}.id)`, dependsOn: [] } },
      },
    ];
    const holder = await db.pool.connect();
    await holder.query('SELECT pg_advisory_lock(8)');
    await start({}, { resources });
    await until(async () => (await rows('loading'))[0]?.loaded === '10000');
    expect(await answeredBy()).toBe('loading');
    const [{ index_name: index }] = await rows('loading');
    await db.query(`UPDATE sales SET amount = 150 WHERE id IN (10, 11500); DELETE FROM sales WHERE id IN (11, 11501)`);
    await stop();
    holder.release(true);
    await start({}, { resources });
    await expectConverged();
    expect(await rows('serving')).toMatchObject([{ index_name: index, loaded: '11999' }]);
  });

  test('a new definition is loaded beside the old index, takes its alias, and has it deleted', async () => {
    const before = await cluster.indices('sales');
    await start();
    await expectConverged();
    await until(async () => !(await cluster.indices('sales')).includes(before[0]));
    expect(Object.keys(await cluster.call('GET', `_alias/${alias}`))).toEqual([(await rows('serving'))[0].index_name]);
  });

  test('NaN, infinities and far dates sort as in PostgreSQL, and pages go past 10,000', async () => {
    for (const field of ['amount', 'at']) {
      const ids = await bySql(`WHERE name = 'Tiny' ORDER BY ${field}, s.id`);
      expect(await server.walk('sales', { ...TINY, ...by(field) }, 2)).toEqual({ forwards: ids, back: ids });
      expect(await answeredBy({ ...TINY, ...by(field) })).toBe('opensearch');
    }
    const { data, meta } = await server.page('sales', { ...by('amount'), pagination: { per_page: 100, page: 111 } });
    expect([meta.store, data.map(({ key }) => key)]).toEqual([
      'opensearch',
      await bySql('ORDER BY amount, s.id OFFSET 11000 LIMIT 100'),
    ]);
  });

  test('what the index cannot answer exactly goes to PostgreSQL, and says so', async () => {
    await server.api.post('/api/segments?wait=true', { name: 'tiny', resource: 'sales', ...TINY });
    expect(await answeredBy({ ...TINY, ...by('memo') })).toBe('opensearch');
    expect(await answeredBy({ ...TINY, ...by('buyer') })).toBe('unsupported');
    expect(await answeredBy(filter('details.a', 'eq', 1))).toBe('unsupported');
    expect(await answeredBy({ segment: 'tiny', search: 'memo' } as any)).toBe('unsupported');
    expect(await answeredBy({} as any)).toBe('not_needed');
    await server.api.delete('/api/segments/tiny');
    await db.query(`UPDATE sales SET buyer = repeat('x', 40000) || 'needle' WHERE id = 20`);
    await caughtUp();
    const needle = filter('buyer', 'ends_with', 'needle');
    expect([await server.ids('sales', needle), await answeredBy(needle)]).toEqual([['20'], 'unsupported']);
  });

  test('a write shows at once, before the index has it, until the lag passes its bound', async () => {
    await start({}, { jobs: false });
    await db.query(`UPDATE sales SET amount = 200 + id WHERE id BETWEEN 100 AND 106; UPDATE sales SET amount = 0 WHERE id = 96;
      DELETE FROM sales WHERE id = 193; INSERT INTO sales (id, shop_id, amount) VALUES (20000, 1, 96);
      UPDATE shops SET name = 'Small' WHERE id = 3; UPDATE backroom.mirrors SET as_of = now()`);
    const query = { ...filter('amount', 'gte', 96), ...by('amount', 'desc') };
    const ids = await bySql('WHERE amount >= 96 ORDER BY amount DESC, s.id DESC');
    for (const page of [1, 2, 3, 6, 27, 40]) {
      const { data, meta } = await server.page('sales', { ...query, pagination: { per_page: 5, page } });
      expect([meta.store, data.map(({ key }) => key)]).toEqual(['opensearch', ids.slice(page * 5 - 5, page * 5)]);
    }
    expect(await server.count('sales', query)).toMatchObject({ count: ids.length, store: 'opensearch' });
    expect(await server.ids('sales', filter('shop.name', 'eq', 'Small'))).toEqual(['1', '2', '3', '4', '5']);
    await db.query(`UPDATE backroom.mirrors SET as_of = now() - interval '31 seconds'`);
    expect(await answeredBy()).toBe('behind');
    const [, lag] = /^backroom_mirror_lag_seconds{resource="sales",state="serving"} (.+)$/m.exec(
      (await server.api.get('/metrics')).text,
    );
    expect(Number(lag)).toBeGreaterThan(30);
    await db.query(`UPDATE backroom.mirrors SET as_of = now(); UPDATE shops SET name = 'Boreal' WHERE id = 1`);
    expect(await answeredBy()).toBe('behind');
    await start();
    await expectConverged();
  });

  test('a row that moves while a change is traced to it is not counted as the index has it', async () => {
    await db.query(`INSERT INTO shops VALUES (4, 'Old'); INSERT INTO sales (id, shop_id) VALUES (30000, 4)`);
    await caughtUp();
    await start({}, { jobs: false });
    await db.query(`UPDATE shops SET name = 'New' WHERE id = 4; UPDATE backroom.mirrors SET as_of = now()`);
    const { transaction } = Home.prototype;
    let moved;
    const spy = jest.spyOn(Home.prototype, 'transaction').mockImplementation(async function (mode, ...rest) {
      if (mode === 'READ ONLY') await (moved ??= db.query('UPDATE sales SET shop_id = 1 WHERE id = 30000'));
      return transaction.call(this, mode, ...rest);
    });
    const counted = await server.count('sales', filter('shop.name', 'eq', 'Old')).finally(() => spy.mockRestore());
    await start();
    expect(moved).toBeDefined();
    expect(counted).toMatchObject({ count: 0, fallback: 'behind' });
    await db.query('DELETE FROM shops WHERE id = 4');
  });

  test('a row that left the scope behind the triggers is never shown, and a reload repairs the index', async () => {
    const sales = { can: ['read'], scope: and(where('shop_id', 'eq', 3)) };
    await server.api.post('/api/roles', { name: 'clerk', permissions: { sales } });
    const api = await server.as({ email: 'clerk@example.com', role: 'clerk' });
    await db.query(unlogged(`UPDATE sales SET shop_id = 2 WHERE id = 2`));
    const { data, meta } = await reader(() => api).page('sales');
    expect([meta.fallback, data.map(({ key }) => key)]).toEqual(['behind', ['1', '3', '4', '5']]);
    const [{ index_name: old }] = await rows('serving');
    await db.query(`UPDATE backroom.mirrors SET loaded_at = now() - interval '25 hours'`);
    await until(async () => (await rows('serving'))[0].index_name !== old);
    await expectConverged();
  });

  test('it converges after the node is killed and started again under writes', async () => {
    const writing = { on: true, count: 0 };
    const writer = (async () => {
      for (; writing.on; await sleep(15)) {
        const n = ++writing.count;
        await db.query(`UPDATE sales SET amount = ${100 + (n % 90)}, shop_id = ${1 + (n % 3)} WHERE id = ${200 + ((n * 37) % 9000)};
          INSERT INTO sales (id, shop_id, amount) VALUES (${30_000 + n}, 2, ${n % 200}); DELETE FROM sales WHERE id = ${9500 + n}`);
      }
    })();
    const query = { ...filter('id', 'lt', 200), ...by('at'), pagination: { per_page: 10 } };
    const first = await server.page('sales', query);
    const [{ index_name: index }] = await rows('serving');
    try {
      await until(() => writing.count > 60);
      await cluster.kill();
      // A cursor from the index goes on in PostgreSQL.
      const { data, meta } = await server.page('sales', {
        ...query,
        pagination: { per_page: 10, cursor: first.meta.next_cursor },
      });
      expect([first.meta.store, meta.store, meta.fallback]).toEqual(['opensearch', 'postgres', 'unavailable']);
      expect(data.map(({ key }) => key)).toEqual(await bySql('WHERE s.id < 200 ORDER BY at, s.id OFFSET 10 LIMIT 10'));
      await until(async () => (await rows('serving'))[0].error !== null);
    } finally {
      await cluster.start();
      await caughtUp().finally(() => (writing.on = false));
      await writer;
    }
    await expectConverged();
    expect((await rows('serving'))[0]).toMatchObject({ index_name: index, error: null });
    await until(async () => (await db.query('SELECT FROM backroom.changes')).length === 0);
  }, 240_000);

  test('a truncated table, or a deleted index, is loaded afresh', async () => {
    await db.query(`TRUNCATE sales; INSERT INTO sales (id, shop_id, amount) VALUES (1, 3, 5), (2, 1, 150)`);
    expect(await server.ids('sales', filter('amount', 'gt', 0))).toEqual(['1', '2']);
    await expectConverged();
    await cluster.call('DELETE', (await rows('serving'))[0].index_name);
    expect(await server.ids('sales', filter('amount', 'gt', 0))).toEqual(['1', '2']);
    await db.query('UPDATE sales SET amount = 60 WHERE id = 1');
    await expectConverged();
    expect(log.lines.join('\n')).toContain('its index was deleted or replaced');
  });

  test("the application's writes survive a dropped column, and uninstall takes the triggers off", async () => {
    await db.query(`ALTER TABLE sales DROP COLUMN memo; INSERT INTO sales (id, shop_id, amount) VALUES (3, 1, 50)`);
    await expectConverged();
    await stop();
    expect((await removeTriggers(new Home(db.pool), new Source(db.pool))).tables).toEqual(['sales', 'shops']);
    expect(await db.query(`SELECT tgname FROM pg_trigger WHERE tgname LIKE 'backroom%'`)).toEqual([]);
    expect(await rows('serving')).toEqual([]);
  });

  test('a mirror that is no longer defined loses its triggers, and the log names its index', async () => {
    await start();
    await caughtUp();
    const [{ index_name: index }] = await rows('serving');
    await start({}, { resources: [] });
    for (const state of ['serving', 'retired']) {
      await db.query(`UPDATE backroom.mirrors SET as_of = now() - interval '11 minutes'`);
      await server.app.get(Jobs).add('mirrors-sweep', {});
      await until(async () => (await rows(state)).length === 0);
    }
    await until(async () => (await db.query(`SELECT FROM pg_trigger WHERE tgname LIKE 'backroom%'`)).length === 0);
    expect(log.lines.join('\n')).toContain(`\`${index}\` is no longer a mirror`);
    await stop();
  });

  test.each([
    [{ related: ['shop.nmae'] }, 'Did you mean `name`?'],
    [{ related: ['details'] }, 'cannot compare `details`'],
    [{ url: 'localhost:9200' }, 'must be a URL'],
  ])('the start fails for a mirror with %j', (more, message) => expect(start(more)).rejects.toThrow(message));
}
