import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { onServer } from './on-server.js';

const urlOf = (name) => Object.assign(new URL(process.env.TEST_DATABASE_URL), { pathname: `/${name}` }).href;

async function create(server, template = 'template1') {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await server.query(`CREATE DATABASE ${name} TEMPLATE ${template}`);
  return name;
}

function open(name) {
  const pool = new pg.Pool({ connectionString: urlOf(name), max: 8 });
  // Dropping the database ends connections that are still closing.
  pool.on('error', () => {});
  return {
    name,
    url: urlOf(name),
    pool,
    query: async (text, values?) => (await pool.query(text, values)).rows,
    drop: async () => {
      await pool.end();
      await onServer((server) => server.query(`DROP DATABASE ${name} WITH (FORCE)`));
    },
  };
}

/** Makes an empty database on the test server, and runs `setup` in it. */
export async function createDatabase(setup = '') {
  const db = open(await onServer(create));
  await db.query(setup);
  return db;
}

/** A new database as `fill(url)` leaves one. A run fills one template for each `kind`, and then only copies it. */
export function copyDatabase(kind, fill) {
  const template = process.env.TEST_TEMPLATE_PREFIX + kind;
  return onServer(async (server) => {
    await server.query('SELECT pg_advisory_lock(hashtext($1))', [template]);
    const { rowCount } = await server.query('SELECT FROM pg_database WHERE datname = $1', [template]);
    if (rowCount === 0) {
      // It gets its name last, so that one left half filled is never copied.
      const draft = await create(server);
      await fill(urlOf(draft));
      await server.query(`ALTER DATABASE ${draft} RENAME TO ${template}`);
    }
    return open(await create(server, template));
  });
}
