import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

/** Starts the one PostgreSQL that all test files share, unless TEST_DATABASE_URL names another. */
export default async function setup() {
  // Without one, a secret would be made in the home folder.
  process.env.BACKROOM_SECRET = 'the secret of the tests';
  // Runs that share a server may be of different code, so each has templates of its own.
  process.env.TEST_TEMPLATE_PREFIX = `template_${randomBytes(6).toString('hex')}_`;
  if (process.env.TEST_DATABASE_URL) return;
  const { startEmbeddedPostgres } = await import('../../dist/cli/embedded/embedded-postgres.js');
  const { removeAnnex } = await import('../../dist/cli/embedded/annex.js');
  const dataDir = mkdtempSync(path.join(tmpdir(), 'backroom-test-'));
  // Under root, PostgreSQL's account has to pass through.
  chmodSync(dataDir, 0o711);
  const settings = { fsync: 'off', full_page_writes: 'off', max_connections: 300, shared_buffers: '256MB' };
  const starting = startEmbeddedPostgres({ dataDir, settings });
  globalThis.stopTestDatabase = async () => {
    await starting.then((postgres) => postgres.stop()).catch(() => {});
    removeAnnex(dataDir);
    rmSync(dataDir, { recursive: true, force: true });
  };
  // Jest skips its teardown when it is interrupted.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => globalThis.stopTestDatabase().finally(() => process.exit(1)));
  }
  try {
    process.env.TEST_DATABASE_URL = (await starting).url;
  } catch (error) {
    await globalThis.stopTestDatabase();
    throw error;
  }
}
