import pg from 'pg';

/** Runs `work` on a connection of its own to the test server, outside any test's database. */
export async function onServer(work) {
  const server = new pg.Client({ connectionString: process.env.TEST_DATABASE_URL });
  await server.connect();
  try {
    return await work(server);
  } finally {
    await server.end();
  }
}
