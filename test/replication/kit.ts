import { tableTopic } from '../../src/changes/subscriptions.js';
import { Home } from '../../src/db/home.js';
import { Source, Sources } from '../../src/db/source.js';
import { sql } from '../../src/db/sql.js';
import { openFeed } from '../../src/modules/core/catalog/open-feed.js';
import { openPool } from '../../src/modules/platform/database/open-pool.js';
import { createHome, PUBLICATION } from '../support/app.js';

export const WAIT_MS = 20_000;

export const ITEMS = 'CREATE TABLE items (id int PRIMARY KEY, parent int); INSERT INTO items VALUES (1, 10)';

/** A home whose subscribers are the rows of a table, so that a test can use the feed without segments. */
export async function createFeedHome() {
  const home = await createHome();
  await home.query('CREATE TABLE subscribers (name text PRIMARY KEY, subscriptions jsonb)');
  return home;
}

/** The feed of one instance. It never consumes unless `consumes`. */
export function openInstance(homeUrl, sourceUrl, { consumes = true, publication = PUBLICATION } = {}) {
  const [homePool, sourcePool] = [homeUrl, sourceUrl].map((databaseUrl) => openPool({ databaseUrl }, 'a database'));
  for (const pool of [homePool, sourcePool]) pool.removeAllListeners('error').on('error', () => {});
  const home = new Home(homePool);
  const source = new Source(sourcePool, { name: 'main', apart: true, publication });
  const feed = openFeed(home, new Sources(source, new Source(homePool, { name: 'home', apart: false })));
  feed.addSubscribers(sql`SELECT subscriptions, '{}'::pg_snapshot[] FROM subscribers`);
  const warnings: string[] = [];
  const start = () => feed.start({ roundMs: () => 50, warn: (message) => warnings.push(message) });
  if (consumes) start();
  let stopped;
  const stop = () => (stopped ??= feed.stop().then(() => Promise.all([home.close(), source.close()])));

  /** `tables` gives each table's links, or a whole subscription. It is tried until the feed is ready, as a build is. */
  const subscribe = async (tables, name = 'test', tries = 5) => {
    const subscriptions = Object.fromEntries(
      Object.entries<any>(tables).map(([name, wanted]) => {
        const table = { schema: 'public', name };
        return [
          tableTopic(table, true),
          { table, columns: null, ...(Array.isArray(wanted) ? { links: wanted } : wanted) },
        ];
      }),
    );
    await home.query(sql`
      INSERT INTO subscribers VALUES (${name}, ${JSON.stringify(subscriptions)})
      ON CONFLICT (name) DO UPDATE SET subscriptions = excluded.subscriptions`);
    for (; ; tries--) {
      try {
        return await feed.subscribe(subscriptions, '');
      } catch (error: any) {
        if (error.code !== 'table_busy' || tries === 1) throw error;
      }
    }
  };

  /** Waits for the feed, empties the log, and gives the links that were in it, in a fixed order. Null is a reset. */
  const drain = async (fingerprint) => {
    expect(await feed.reach(fingerprint, WAIT_MS)).toBe('current');
    const rows = await home.query<any>(sql`
      WITH gone AS (DELETE FROM backroom.changes RETURNING links)
      SELECT links FROM gone GROUP BY links ORDER BY links::text COLLATE "C"`);
    return rows.map(({ links }) => links);
  };
  return { feed, source, warnings, start, stop, subscribe, drain };
}

export const slotsOf = (db) =>
  db.query('SELECT slot_name, temporary, active_pid FROM pg_replication_slots WHERE database = current_database()');

/** Runs `work` while a transaction that has run `statement` is open, and then commits it. */
export async function whileOpen(db, statement, work) {
  const client = await db.pool.connect();
  try {
    await client.query(`BEGIN; ${statement}`);
    return await work(client);
  } finally {
    await client.query('COMMIT');
    client.release();
  }
}
