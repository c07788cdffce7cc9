import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { onServer } from './on-server.js';
import { until } from './waiting.js';

const urlOf = (name, server) => Object.assign(new URL(server), { pathname: `/${name}` }).href;

/** The server of the sources that are apart from their home. */
export const sourceServer = () => process.env.TEST_SOURCE_URL;

async function create(client, template = 'template1') {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await client.query(`CREATE DATABASE ${name} TEMPLATE ${template}`);
  return name;
}

function open(name, server) {
  const url = urlOf(name, server);
  const pool = new pg.Pool({ connectionString: url, max: 8 });
  // Dropping the database ends connections that are still closing.
  pool.on('error', () => {});
  return {
    name,
    url,
    pool,
    query: async (text, values?) => (await pool.query(text, values)).rows,
    drop: async () => {
      await pool.end();
      // A replication slot outlives its connection by a moment, and keeps the database from being dropped.
      await onServer(async (client) => {
        await until(
          async () =>
            (await client.query('SELECT FROM pg_replication_slots WHERE database = $1', [name])).rowCount === 0,
        );
        await client.query(`DROP DATABASE ${name} WITH (FORCE)`);
      }, server);
    },
  };
}

/** Makes an empty database on a test server, and runs `setup` in it. */
export async function createDatabase(setup = '', server = process.env.TEST_DATABASE_URL) {
  const db = open(await onServer(create, server), server);
  await db.query(setup);
  return db;
}

/** A new database as `fill(url)` leaves one. A run fills one template for each `kind`, and then only copies it. */
export function copyDatabase(kind, fill, server = process.env.TEST_DATABASE_URL) {
  const template = process.env.TEST_TEMPLATE_PREFIX + kind;
  return onServer(async (client) => {
    await client.query('SELECT pg_advisory_lock(hashtext($1))', [template]);
    const { rowCount } = await client.query('SELECT FROM pg_database WHERE datname = $1', [template]);
    if (rowCount === 0) {
      // It gets its name last, so that one left half filled is never copied.
      const draft = await create(client);
      await fill(urlOf(draft, server));
      await client.query(`ALTER DATABASE ${draft} RENAME TO ${template}`);
    }
    return open(await create(client, template), server);
  }, server);
}
