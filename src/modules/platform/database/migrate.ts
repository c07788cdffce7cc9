import { type DataSource, type EntityManager, MigrationExecutor } from 'typeorm';
import { quoteName } from '../../../catalog/quote-name.js';
import { INSUFFICIENT_PRIVILEGE } from '../../../db/errors.js';
import { StartupError } from '../settings/startup-error.js';
import { describeMove, MOVED_TO } from './moved-home.js';

interface Server {
  readonly version: number;
  readonly role: string;
  readonly read_only: boolean;
}

const OLDEST_VERSION = 14;
const ELSEWHERE =
  'To make nothing in this database, add --home-dir .backroom, or name another with --home-url or the option homeUrl.';

/** It ends with the transaction, so it is safe behind a pooler, and a killed instance cannot keep it. */
export const MIGRATION_LOCK = `SELECT pg_advisory_xact_lock(hashtextextended('backroom.migrate', 0))`;

async function checkServer(dataSource: DataSource): Promise<Server> {
  const [server] = await dataSource.query<[Server]>(`
    SELECT current_setting('server_version_num')::int / 10000 AS version, current_user AS role,
           current_setting('transaction_read_only')::boolean AS read_only`);
  if (server.version < OLDEST_VERSION) {
    throw new StartupError(`Backroom needs PostgreSQL ${OLDEST_VERSION} or later. This server is ${server.version}.`);
  }
  if (server.read_only) {
    throw new StartupError(
      'The connection is read-only, but Backroom keeps its own tables in the schema "backroom". ' +
        `Connect to the primary, as a role without default_transaction_read_only.\n${ELSEWHERE}`,
    );
  }
  return server;
}

async function runPending(dataSource: DataSource, manager: EntityManager): Promise<void> {
  await manager.query('SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0');
  await manager.query(MIGRATION_LOCK);
  // IF NOT EXISTS would need CREATE on the database even when the schema is there.
  const [found] = await manager.query<{ moved_to: string | null }[]>(
    `SELECT ${MOVED_TO} AS moved_to FROM pg_namespace WHERE nspname = 'backroom'`,
  );
  if (found?.moved_to) throw new StartupError(describeMove(found.moved_to));
  if (!found) await manager.query('CREATE SCHEMA backroom');
  await new MigrationExecutor(dataSource, manager.queryRunner).executePendingMigrations();
}

/** Runs pending migrations in one transaction. Instances that start together take turns. */
export async function migrate(dataSource: DataSource): Promise<void> {
  const { role } = await checkServer(dataSource);
  try {
    await dataSource.transaction('READ COMMITTED', (manager) => runPending(dataSource, manager));
  } catch (cause) {
    const { code, message } = cause as Error & { code?: string };
    if (code !== INSUFFICIENT_PRIVILEGE) throw cause;
    throw new StartupError(
      `The role ${quoteName(role)} cannot set up Backroom's tables (${message}). It must own the schema "backroom" ` +
        `and what is in it.\n${ELSEWHERE}\nOtherwise, for a first start, have an administrator run:\n` +
        `  CREATE SCHEMA IF NOT EXISTS backroom; ALTER SCHEMA backroom OWNER TO ${quoteName(role)};`,
      { cause },
    );
  }
}
