import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { DataSource } from 'typeorm';
import { sessionOn } from '../../db/database.js';
import type { HomeSession } from '../../db/home.js';
import { APPLICATION_NAME } from '../../db/lock-monitor.js';
import { sql } from '../../db/sql.js';
import { retireMirrors } from '../../modules/core/mirrors/mirror-row.js';
import { migrate, MIGRATION_LOCK } from '../../modules/platform/database/migrate.js';
import { closeHome, MOVED_TO, REOPEN } from '../../modules/platform/database/moved-home.js';
import { poolOf } from '../../modules/platform/database/open-data-source.js';
import { makeQueueTables } from '../../modules/platform/jobs/workers.js';
import { MIGRATIONS } from '../../modules/platform/migrations/index.js';
import { StartupError } from '../../modules/platform/settings/startup-error.js';
import { NEW_VERSION, NO_MEMBERS } from '../../segments/definitions/segment-row.js';
import { COPY_SETTINGS, copyHome, type Ends } from './copy.js';
import { homeTables, usedTables } from './tables.js';

export interface Move {
  /** Each has a pool of one connection, so that any other of Backroom's there is somebody else's. */
  readonly from: DataSource;
  readonly to: DataSource;
  /** Names the new home, without a password. */
  readonly place: string;
  /** Runs once the new home is known to be empty. */
  readonly prepare: () => Promise<void>;
}

/** The connections of an instance that has just been stopped take a moment to go. */
const LINGER_MS = 1500;

/** The connection is closed afterwards, which also rolls back what `work` left open, in whatever state. */
async function onClient<T>(dataSource: DataSource, work: (client: pg.PoolClient) => Promise<T>): Promise<T> {
  const client = await poolOf(dataSource).connect();
  return work(client).finally(() => client.release(true));
}

async function refuseIfRunning(client: pg.ClientBase): Promise<void> {
  const deadline = Date.now() + LINGER_MS;
  for (;;) {
    await client.query('SELECT pg_stat_clear_snapshot()');
    const { rowCount } = await client.query(
      `SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = $1 AND pid <> pg_backend_pid()`,
      [APPLICATION_NAME],
    );
    if (!rowCount) return;
    if (Date.now() >= deadline)
      throw new StartupError(
        `Backroom is running: it has ${rowCount} connections to the old home. Stop every instance first. ` +
          'A pooler may keep them open for a while longer.',
      );
    await sleep(100);
  }
}

async function chainOf(client: pg.ClientBase): Promise<string | undefined> {
  if (!(await homeTables(client)).some(({ name }) => name === 'audit_chain')) return undefined;
  return (await client.query<{ id: string }>('SELECT id FROM backroom.audit_chain')).rows[0]?.id;
}

async function refuseIfUsed(client: pg.ClientBase, place: string): Promise<void> {
  if ((await usedTables(client)).length === 0) return;
  throw new StartupError(
    `${place} is not empty: Backroom has run there. Choose another, or discard what it holds with ` +
      '`backroom uninstall --drop-schema`, naming it with --home-url or --home-dir.',
  );
}

async function refuseIfLater(client: pg.ClientBase): Promise<void> {
  const known = MIGRATIONS.map(({ name }) => name);
  const { rowCount } = await client.query('SELECT FROM backroom.schema_migrations WHERE name <> ALL($1)', [known]);
  if (rowCount)
    throw new StartupError('A later version of Backroom has migrated this home. Move it with that version.');
}

/** Whether the old home is closed already, by an earlier run of this same move. */
async function isClosed(client: pg.ClientBase, place: string): Promise<boolean> {
  const movedTo = (await client.query<{ place: string | null }>(`SELECT ${MOVED_TO} AS place`)).rows[0]?.place;
  if (!movedTo || movedTo === place) return movedTo === place;
  throw new StartupError(
    `This home has already moved to ${movedTo}. Move it on from there, or if that copy is lost, run here:\n  ${REOPEN}`,
  );
}

/** Member tables and indices are built again, since their places in the feed of changes stayed behind. */
async function askForRebuilds(home: HomeSession): Promise<void> {
  await retireMirrors(home);
  await home.query(sql`
    UPDATE backroom.segments SET ${NO_MEMBERS}, ${NEW_VERSION}, subscriptions = '{}', requested = requested + 1,
      error = NULL, failures = 0, blocked_by = NULL`);
}

async function transfer({ from, to }: Ends, place: string): Promise<Map<string, number>> {
  for (const client of [from, to]) {
    // An instance that starts meanwhile waits here, and then finds that the home has moved.
    await client.query(`BEGIN ISOLATION LEVEL READ COMMITTED; ${COPY_SETTINGS}; ${MIGRATION_LOCK}`);
    await client.query(`LOCK ${(await homeTables(client)).map(({ sqlName }) => sqlName).join()} IN EXCLUSIVE MODE`);
  }
  await refuseIfRunning(from);
  await isClosed(from, place);
  await refuseIfUsed(to, place);
  const copied = await copyHome({ from, to });
  await askForRebuilds(sessionOn(to, { tags: { task: 'move' } }) as HomeSession);
  // The old home closes first. A crash between the two commits leaves neither open, and never both.
  await from.query(`${closeHome(place)}; COMMIT`);
  await to.query('COMMIT').catch((cause: unknown) => {
    throw new StartupError(`The move was cut short: ${(cause as Error).message}. Run it again.`, { cause });
  });
  return copied;
}

/** Gives the number of rows copied from each table, or nothing if an earlier run has copied them. */
export async function moveHome({ from, to, place, prepare }: Move): Promise<Map<string, number> | undefined> {
  const both = <T>(work: (ends: Ends) => Promise<T>): Promise<T> =>
    onClient(from, (old) => onClient(to, (fresh) => work({ from: old, to: fresh })));
  const state = await both(async (ends) => {
    const closed = await isClosed(ends.from, place);
    if (closed && (await chainOf(ends.from)) === (await chainOf(ends.to))) return 'moved';
    await refuseIfUsed(ends.to, place);
    await refuseIfLater(ends.from);
    await refuseIfRunning(ends.from);
    return closed ? 'closed' : 'open';
  });
  if (state === 'moved') return undefined;
  await prepare();
  // The new home comes first, so that one which cannot be used leaves the old one at its version.
  for (const dataSource of state === 'closed' ? [to] : [to, from]) {
    await migrate(dataSource);
    await makeQueueTables(poolOf(dataSource));
  }
  return both((ends) => transfer(ends, place));
}
