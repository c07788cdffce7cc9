import { onServer } from './on-server.js';

async function dropTemplates(server) {
  const prefix = process.env.TEST_TEMPLATE_PREFIX;
  const { rows } = await server.query('SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [prefix]);
  for (const { datname } of rows) await server.query(`DROP DATABASE ${datname} WITH (FORCE)`);
}

export default async function teardown() {
  if (!globalThis.stopTestDatabase) {
    await onServer(dropTemplates);
    return onServer(dropTemplates, process.env.TEST_SOURCE_URL);
  }
  await globalThis.stopTestDatabase();
  // Watch mode runs the setup again, in this process.
  delete process.env.TEST_DATABASE_URL;
  delete process.env.TEST_SOURCE_URL;
}
