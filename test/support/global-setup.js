import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const SETTINGS = {
  fsync: 'off',
  full_page_writes: 'off',
  max_connections: 300,
  shared_buffers: '256MB',
  wal_level: 'logical',
  max_wal_senders: 30,
  max_replication_slots: 30,
};

async function startServer() {
  const { startEmbeddedPostgres } = await import('../../dist/cli/embedded/embedded-postgres.js');
  const { removeAnnex } = await import('../../dist/cli/embedded/annex.js');
  const dataDir = mkdtempSync(path.join(tmpdir(), 'backroom-test-'));
  // Under root, PostgreSQL's account has to pass through.
  chmodSync(dataDir, 0o711);
  const starting = startEmbeddedPostgres({ dataDir, settings: SETTINGS });
  const stop = async () => {
    await starting.then((postgres) => postgres.stop()).catch(() => {});
    removeAnnex(dataDir);
    rmSync(dataDir, { recursive: true, force: true });
  };
  return { starting, stop };
}

/**
 * Starts the two servers that all test files share, unless TEST_DATABASE_URL names another. The second is for sources
 * apart from their home, so that the two share no transaction IDs and no log.
 */
export default async function setup() {
  // Without one, a secret would be made in the home folder.
  process.env.BACKROOM_SECRET = 'the secret of the tests';
  // Runs that share a server may be of different code, so each has templates of its own.
  process.env.TEST_TEMPLATE_PREFIX = `template_${randomBytes(6).toString('hex')}_`;
  if (process.env.TEST_DATABASE_URL) {
    process.env.TEST_SOURCE_URL ??= process.env.TEST_DATABASE_URL;
    return;
  }
  const servers = [await startServer(), await startServer()];
  globalThis.stopTestDatabase = () => Promise.all(servers.map(({ stop }) => stop()));
  // Jest skips its teardown when it is interrupted.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => globalThis.stopTestDatabase().finally(() => process.exit(1)));
  }
  try {
    const [first, second] = await Promise.all(servers.map(({ starting }) => starting));
    process.env.TEST_DATABASE_URL = first.url;
    process.env.TEST_SOURCE_URL = second.url;
  } catch (error) {
    await globalThis.stopTestDatabase();
    throw error;
  }
}
