import type { ChangeFeed } from '../../changes/feed.js';
import type { Home } from '../../db/home.js';
import { sql } from '../../db/sql.js';
import { jobsHealth } from '../../modules/platform/jobs/jobs-health.js';
import { MIGRATIONS } from '../../modules/platform/migrations/index.js';
import { PENDING_CAP, segmentHealth } from '../../segments/health.js';
import { failure, ok, orElse, type Verdict, warning } from './verdict.js';

/** Jobs come round every few seconds, so one that has waited this long has no worker. */
const STALLED_SECONDS = 60;

export async function isInstalled(database: Home): Promise<boolean> {
  const tables = await database.query(sql`
    SELECT FROM pg_class WHERE relnamespace = to_regnamespace('backroom') AND relname = 'schema_migrations'
      AND has_schema_privilege(relnamespace, 'USAGE') AND has_table_privilege(oid, 'SELECT')`);
  return tables.length > 0;
}

export async function schema(database: Home): Promise<readonly Verdict[]> {
  const [state] = await database.query<{ role: string; may_create: boolean; owned: boolean | null }>(sql`
    SELECT quote_ident(current_user) AS role, has_database_privilege(current_database(), 'CREATE') AS may_create,
      (SELECT pg_has_role(nspowner, 'USAGE') FROM pg_namespace WHERE nspname = 'backroom') AS owned`);
  if (!state || !(state.owned ?? state.may_create)) {
    return [
      failure(
        `The role must own the schema. Run: CREATE SCHEMA IF NOT EXISTS backroom; ALTER SCHEMA backroom OWNER TO ${state?.role}; Or keep Backroom's tables elsewhere, with --home-dir or --home-url.`,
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

export async function backlog(home: Home, feed: ChangeFeed): Promise<readonly Verdict[]> {
  const { wait_seconds: waited } = await jobsHealth(home);
  const stalled =
    waited > STALLED_SECONDS
      ? [failure(`A job has waited ${Math.round(waited)} s. Is any instance running jobs?`)]
      : [];
  const segments = (await segmentHealth(home, feed)).flatMap(
    ({ name, failed, drift, pending, freshness, lag_seconds: lag, every_seconds: every }) => {
      if (failed) return [failure(`The last build of the segment ${name} failed. GET /api/segments says why.`)];
      if (pending >= PENDING_CAP) return [failure(`The segment ${name} is over ${PENDING_CAP} changes behind.`)];
      if (lag !== null && lag > STALLED_SECONDS + (freshness === 'live' ? 0 : 2 * every)) {
        return [warning(`The segment ${name} is ${Math.round(lag)} s old, with ${pending} changes waiting.`)];
      }
      return drift
        ? [
            warning(
              `The last check of the segment ${name} repaired ${drift} rows: writes get past its triggers or its feed.`,
            ),
          ]
        : [];
    },
  );
  return orElse([...stalled, ...segments], 'Jobs and segments are keeping up.');
}
