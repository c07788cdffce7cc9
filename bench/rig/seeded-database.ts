import pg from 'pg';
import { showProgress } from '../../src/cli/demo/progress.js';
import { seedBank } from '../../src/demo/index.js';

/** The URL of the server's bank at this scale. Each scale has a database of its own, seeded once. */
export async function seededDatabase(serverUrl: string, scale: number): Promise<string> {
  const name = `bank_${String(scale).replace('.', '_')}`;
  const client = new pg.Client({ connectionString: `${serverUrl}?sslmode=disable` });
  await client.connect();
  try {
    const { rowCount } = await client.query('SELECT FROM pg_database WHERE datname = $1', [name]);
    if (rowCount === 0) await client.query(`CREATE DATABASE ${pg.escapeIdentifier(name)}`);
  } finally {
    await client.end();
  }
  const databaseUrl = new URL(`/${name}?sslmode=disable`, serverUrl).href;
  await seedBank({ databaseUrl, scale, onProgress: showProgress(process.stderr) });
  return databaseUrl;
}
