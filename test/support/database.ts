import { randomBytes } from 'node:crypto';
import pg from 'pg';

async function onServer(statement) {
  const client = new pg.Client({ connectionString: process.env.TEST_DATABASE_URL });
  await client.connect();
  try {
    await client.query(statement);
  } finally {
    await client.end();
  }
}

/** Makes an empty database on the test server, and runs `setup` in it. */
export async function createDatabase(setup = '') {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await onServer(`CREATE DATABASE ${name}`);
  const url = new URL(process.env.TEST_DATABASE_URL);
  url.pathname = `/${name}`;
  const pool = new pg.Pool({ connectionString: url.href, max: 8 });
  // Dropping the database ends connections that are still closing.
  pool.on('error', () => {});
  await pool.query(setup);
  return {
    name,
    url: url.href,
    pool,
    query: async (text, values?) => (await pool.query(text, values)).rows,
    drop: async () => {
      await pool.end();
      await onServer(`DROP DATABASE ${name} WITH (FORCE)`);
    },
  };
}
