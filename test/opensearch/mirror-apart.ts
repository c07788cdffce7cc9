import { Tracer } from '../../src/segments/apart/trace.js';
import { filter, reader } from '../query/kit.js';
import { begin } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';

const SALES = `
  CREATE TABLE sales (id bigint PRIMARY KEY, shop_id integer, amount integer);
  CREATE TABLE refunds (id integer PRIMARY KEY, sale_id bigint REFERENCES sales);
  INSERT INTO sales SELECT n, 1 + n % 2, n FROM generate_series(1, 3000) n;
  INSERT INTO refunds VALUES (1, 7)`;
const SHOPS = `CREATE TABLE shops (id integer PRIMARY KEY, name text); INSERT INTO shops VALUES (1, 'North'), (2, 'South')`;

export function mirrorApart(cluster) {
  const server: any = reader(() => server.api);
  const alias = `${cluster.prefix}-apart`;
  const count = (query) => server.count('sales', query);
  const named = (name) => filter('shop.name', 'eq', name);
  /** Until the index has taken in every change so far, and so answers by itself. */
  const caughtUp = async () => {
    await count(named('North'));
    const [{ now }] = await server.home.query('SELECT pg_current_xact_id()::text AS now');
    const seen = `SELECT FROM backroom.mirrors WHERE state = 'serving' AND pg_visible_in_snapshot($1::xid8, snapshot)`;
    await until(
      async () =>
        (await server.home.query(seen, [now])).length > 0 && (await count(named('North'))).store === 'opensearch',
    );
  };

  beforeAll(async () => {
    const sales = {
      table: 'sales',
      relations: { shop: { kind: 'one', target: 'crm:shops', on: { shop_id: 'id' } } },
      mirror: { url: cluster.url, index: alias, related: ['shop.name', 'refunds'] },
    };
    const given = { apart: true, sql: SALES, sources: { crm: { sql: SHOPS } }, options: { resources: [sales] } };
    Object.assign(server, await startBackroom(given));
    await caughtUp();
  });
  afterAll(() => server.stop?.());

  test('follows writes to both sources, and answers rightly before the index has them', async () => {
    await server.db.query('UPDATE sales SET shop_id = 1 WHERE id = 1; DELETE FROM sales WHERE id = 3');
    expect(await count(named('North'))).toMatchObject({ count: 1501 });
    await server.sources.crm.query(`UPDATE shops SET name = 'West' WHERE id = 2`);
    expect(await count(named('West'))).toMatchObject({ count: 1498 });
    await server.db.query('UPDATE refunds SET sale_id = 8');
    await caughtUp();
    expect(await count(named('West'))).toEqual({ count: 1498, accuracy: 'exact', store: 'opensearch' });
    expect(await count(filter('refunds', 'exist'))).toEqual({ count: 1, accuracy: 'exact', store: 'opensearch' });
    expect((await cluster.call('GET', `${alias}/_count`)).count).toBe(2999);
  });

  test('does not count a row as the index has it, if it moves while a change is traced to it', async () => {
    await server.sources.crm.query(`INSERT INTO shops VALUES (3, 'Old')`);
    await server.db.query('INSERT INTO sales VALUES (4000, 3)');
    await caughtUp();
    const upkeep = await begin(server.home, 'SELECT FROM backroom.mirrors FOR UPDATE');
    await server.sources.crm.query(`UPDATE shops SET name = 'New' WHERE id = 3`);
    const { ofChanges } = Tracer.prototype;
    let moved;
    const spy = jest.spyOn(Tracer.prototype, 'ofChanges').mockImplementation(async function (...given) {
      await (moved ??= server.db.query('UPDATE sales SET shop_id = NULL WHERE id = 4000'));
      return ofChanges.apply(this, given);
    });
    let counted;
    try {
      // On a busy machine, a read may give up on the feed before it traces anything.
      await until(async () => (counted = await count(named('Old'))) && moved);
    } finally {
      spy.mockRestore();
      await upkeep.commit();
    }
    expect(counted).toMatchObject({ count: 0, fallback: 'behind' });
  });

  test('is loaded afresh after a gap in the feed', async () => {
    await server.db.query(`
      SELECT pg_terminate_backend(active_pid, 5000) FROM pg_replication_slots WHERE database = current_database();
      UPDATE sales SET shop_id = 1 WHERE id = 5`);
    expect(await count(named('North'))).toMatchObject({ count: 1502 });
    await caughtUp();
    expect(await count(named('North'))).toEqual({ count: 1502, accuracy: 'exact', store: 'opensearch' });
  });
}
