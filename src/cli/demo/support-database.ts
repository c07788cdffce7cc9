import { SUPPORT } from '../../demo/database/support-database.js';
import { OwnClient } from '../../modules/platform/database/own-client.js';

/** The URL of the tickets' database, beside the bank's on the embedded server. It is made if need be. */
export async function ensureSupportDatabase(databaseUrl: string): Promise<string> {
  const client = new OwnClient({ connectionString: databaseUrl });
  await client.connect();
  try {
    const { rowCount } = await client.query('SELECT FROM pg_database WHERE datname = $1', [SUPPORT]);
    if (rowCount === 0) await client.query(`CREATE DATABASE ${SUPPORT}`);
  } finally {
    await client.end();
  }
  return Object.assign(new URL(databaseUrl), { pathname: `/${SUPPORT}` }).href;
}
