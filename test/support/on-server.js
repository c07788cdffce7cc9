import pg from 'pg';

/** Runs `work` on a connection of its own to a test server, outside any test's database. */
export async function onServer(work, url = process.env.TEST_DATABASE_URL) {
  const server = new pg.Client({ connectionString: url });
  await server.connect();
  try {
    return await work(server);
  } finally {
    await server.end();
  }
}
