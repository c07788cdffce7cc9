import type { TableChoice } from '../../catalog/build/selection.js';
import { Sources } from '../../db/source.js';
import { openFeed } from '../../modules/core/catalog/open-feed.js';
import type { Database, OnSource } from '../../db/database.js';
import { describeError } from '../../db/errors.js';
import type { Home } from '../../db/home.js';
import { holdsSameDatabase } from '../../db/replica-router.js';
import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import { tlsAdvice } from '../../modules/platform/database/own-client.js';
import { publicationHazard } from '../../modules/platform/database/publications.js';
import { jobsHealth } from '../../modules/platform/jobs/jobs-health.js';
import { MIGRATIONS } from '../../modules/platform/migrations/index.js';
import { PENDING_CAP, segmentHealth } from '../../segments/health.js';
import { checkTriggers } from './check-triggers.js';
import { unreadableTables } from './unreadable-tables.js';

export interface Diagnosis {
  readonly check: 'connection' | 'schema' | 'replication' | 'grants' | 'rows' | 'triggers' | 'backlog' | 'replica';
  readonly status: 'ok' | 'warning' | 'failure';
  readonly message: string;
}

export interface Installation extends Partial<TableChoice> {
  readonly home: Home;
  readonly source: Source;
  readonly replica?: Database<OnSource>;
  readonly writable: boolean;
  readonly acceptPublications?: readonly string[];
}

type Verdict = Omit<Diagnosis, 'check'>;

const ok = (message: string): Verdict => ({ status: 'ok', message });
const warning = (message: string): Verdict => ({ status: 'warning', message });
const failure = (message: string): Verdict => ({ status: 'failure', message });
const orElse = (faults: readonly Verdict[], message: string): readonly Verdict[] =>
  faults.length > 0 ? faults : [ok(message)];
const some = (names: readonly string[]): string =>
  names.slice(0, 10).join(', ') + (names.length > 10 ? ` and ${names.length - 10} more` : '');

/** Jobs come round every few seconds, so one that has waited this long has no worker. */
const STALLED_SECONDS = 60;

async function connection({ home: database }: Installation): Promise<readonly Verdict[]> {
  const [server] = await database.query<{
    version: number;
    role: string;
    read_only: boolean;
    tls: boolean | null;
    local: boolean;
  }>(sql`
    SELECT current_setting('server_version_num')::integer / 10000 AS version, current_user AS role,
      current_setting('transaction_read_only')::boolean AS read_only, (SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()) AS tls,
      coalesce(inet_client_addr() = inet_server_addr(), TRUE) AS local`);
  if (!server || server.version < 14)
    return [failure(`Backroom needs PostgreSQL 14 or later, and this is ${server?.version}.`)];
  if (server.read_only) return [failure('The connection is read-only. Connect to the primary.')];
  const found = `PostgreSQL ${server.version}, as ${server.role}, ${server.tls ? 'with' : 'without'} TLS.`;
  return [server.tls || server.local ? ok(found) : warning(`${found} Add sslmode=verify-full to the URL.`)];
}

async function isInstalled(database: Home): Promise<boolean> {
  const tables = await database.query(sql`
    SELECT FROM pg_class WHERE relnamespace = to_regnamespace('backroom') AND relname = 'schema_migrations'
      AND has_schema_privilege(relnamespace, 'USAGE') AND has_table_privilege(oid, 'SELECT')`);
  return tables.length > 0;
}

async function schema({ home: database }: Installation): Promise<readonly Verdict[]> {
  const [state] = await database.query<{ role: string; may_create: boolean; owned: boolean | null }>(sql`
    SELECT quote_ident(current_user) AS role, has_database_privilege(current_database(), 'CREATE') AS may_create,
      (SELECT pg_has_role(nspowner, 'USAGE') FROM pg_namespace WHERE nspname = 'backroom') AS owned`);
  if (!state || !(state.owned ?? state.may_create)) {
    return [
      failure(
        `The role must own the schema. Run: CREATE SCHEMA IF NOT EXISTS backroom; ALTER SCHEMA backroom OWNER TO ${state?.role};`,
      ),
    ];
  }
  if (!(await isInstalled(database))) return [ok('Not set up yet. The first start will do it.')];
  const applied = (await database.query<{ name: string }>(sql`SELECT name FROM backroom.schema_migrations`)).map(
    ({ name }) => name,
  );
  const known = MIGRATIONS.map(({ name }) => name);
  if (applied.some((name) => !known.includes(name)))
    return [warning('A later version of Backroom has migrated this database.')];
  return [ok(applied.length < known.length ? 'The next start will migrate it.' : 'Up to date.')];
}

async function replication({ home, acceptPublications }: Installation): Promise<readonly Verdict[]> {
  const hazard = await publicationHazard(home, acceptPublications);
  return hazard === undefined ? [] : [failure(hazard)];
}

async function rows({ source, include, exclude, introspect }: Installation): Promise<readonly Verdict[]> {
  // Without `introspect`, the entities' tables are shown. Those may be any of them.
  return (await unreadableTables(source, { include, exclude, introspect: introspect || true })).map(failure);
}

async function grants({ source: database, writable }: Installation): Promise<readonly Verdict[]> {
  const tables = await database.query<{ name: string; reads: boolean; writes: boolean }>(sql`
    SELECT format('%I.%I', nspname, relname) AS name,
      has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT') AS reads,
      relkind NOT IN ('r', 'p') OR has_any_column_privilege(c.oid, 'INSERT, UPDATE') OR has_table_privilege(c.oid, 'DELETE') AS writes
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition AND nspname !~ '^(pg_|information_schema$|backroom$)' ORDER BY 1`);
  const readable = tables.filter(({ reads }) => reads);
  if (readable.length === 0)
    return [failure('The role may read no table. Grant it USAGE on a schema, and SELECT on its tables.')];
  const unreadable = tables.filter(({ reads }) => !reads).map(({ name }) => name);
  const unwritable = writable ? readable.filter(({ writes }) => !writes).map(({ name }) => name) : [];
  return [
    ok(`The role may read ${readable.length} of ${tables.length} tables and views.`),
    ...(unreadable.length > 0 ? [warning(`Left out for want of SELECT: ${some(unreadable)}.`)] : []),
    ...(unwritable.length > 0
      ? [warning(`Backroom is writable, but the role may not change ${some(unwritable)}.`)]
      : []),
  ];
}

async function triggers({ home, source }: Installation): Promise<readonly Verdict[]> {
  const { tables, faults } = await checkTriggers(home, source);
  return orElse(faults, tables.length > 0 ? `In place on ${some(tables)}.` : 'No live segment needs any.');
}

async function backlog({ home, source }: Installation): Promise<readonly Verdict[]> {
  const { wait_seconds: waited } = await jobsHealth(home);
  const stalled =
    waited > STALLED_SECONDS
      ? [failure(`A job has waited ${Math.round(waited)} s. Is any instance running jobs?`)]
      : [];
  const segments = (await segmentHealth(home, openFeed(home, new Sources(source)))).flatMap(
    ({ name, failed, drift, pending, freshness, lag_seconds: lag, every_seconds: every }) => {
      if (failed) return [failure(`The last build of the segment ${name} failed. GET /api/segments says why.`)];
      if (pending >= PENDING_CAP) return [failure(`The segment ${name} is over ${PENDING_CAP} changes behind.`)];
      if (lag !== null && lag > STALLED_SECONDS + (freshness === 'live' ? 0 : 2 * every)) {
        return [warning(`The segment ${name} is ${Math.round(lag)} s old, with ${pending} changes waiting.`)];
      }
      return drift
        ? [warning(`The last check of the segment ${name} repaired ${drift} rows: writes get past its triggers.`)]
        : [];
    },
  );
  return orElse([...stalled, ...segments], 'Jobs and segments are keeping up.');
}

async function replica(installation: Installation): Promise<readonly Verdict[]> {
  return replicaLag(installation).catch((error: unknown) => [
    failure(`The primary answers every read, because of this: ${describeError(error)}${tlsAdvice(error)}`),
  ]);
}

async function replicaLag({ source: database, replica: standby }: Installation): Promise<readonly Verdict[]> {
  if (!standby) return [];
  const [replay] = await standby.query<{ position: string }>(
    sql`SELECT pg_last_wal_replay_lsn() AS position WHERE pg_is_in_recovery()`,
  );
  if (!replay) return [failure('It is not a streaming replica, so it is never read from.')];
  if (!(await holdsSameDatabase(database, standby)))
    return [failure('It holds another database, so it is never read from.')];
  const [lag] = await database.query<{ bytes: number }>(
    sql`SELECT greatest(pg_current_wal_flush_lsn() - ${replay.position}::pg_lsn, 0)::float8 AS bytes`,
  );
  const message = `It is ${lag?.bytes} bytes behind.`;
  return [lag && lag.bytes > 2 ** 24 ? warning(`${message} Reads go to the primary meanwhile.`) : ok(message)];
}

/** Looks a database over as Backroom would use it, and changes nothing. */
export async function examineDatabase(installation: Installation): Promise<Diagnosis[]> {
  const installed = await isInstalled(installation.home);
  const checks = { connection, schema, replication, grants, rows, ...(installed && { triggers, backlog }), replica };
  const findings: Diagnosis[] = [];
  for (const [check, run] of Object.entries(checks)) {
    const verdicts = await run(installation).catch((error: unknown) => [failure(describeError(error))]);
    findings.push(...verdicts.map((verdict) => ({ check: check as Diagnosis['check'], ...verdict })));
  }
  return findings;
}
