import type { Queryable } from '../../db/database.js';
import { describeError } from '../../db/errors.js';
import { holdsSameDatabase } from '../../db/replica-router.js';
import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import { tlsAdvice } from '../../modules/platform/database/own-client.js';
import { failure, ok, type Verdict, warning } from './verdict.js';

/** A source apart may be read-only, unless Backroom is to change it. */
export async function connection(database: Queryable, mayBeReadOnly: boolean): Promise<readonly Verdict[]> {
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
  if (server.read_only && !mayBeReadOnly)
    return [failure('The connection is read-only. Connect to the primary or, to only read from it, add --home-dir.')];
  const found = `PostgreSQL ${server.version}, as ${server.role}, ${server.read_only ? 'read-only, ' : ''}${server.tls ? 'with' : 'without'} TLS.`;
  return [server.tls || server.local ? ok(found) : warning(`${found} Add sslmode=verify-full to the URL.`)];
}

export async function replica(source: Source): Promise<readonly Verdict[]> {
  return replicaLag(source).catch((error: unknown) => [
    failure(`The primary answers every read, because of this: ${describeError(error)}${tlsAdvice(error)}`),
  ]);
}

async function replicaLag(database: Source): Promise<readonly Verdict[]> {
  const standby = database.reads.replica;
  if (!standby) return [];
  const [replay] = await standby.query<{ position: string }>(
    sql`SELECT pg_last_wal_replay_lsn() AS position WHERE pg_is_in_recovery()`,
  );
  if (!replay) return [failure('It is not a streaming replica, so it is never read from.')];
  if (!(await holdsSameDatabase(database, standby)))
    return [failure('It holds another database, so it is never read from.')];
  const [lag] = await database.query<{ bytes: number }>(
    sql`SELECT greatest(CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() ELSE pg_current_wal_flush_lsn() END
      - ${replay.position}::pg_lsn, 0)::float8 AS bytes`,
  );
  const message = `It is ${lag?.bytes} bytes behind.`;
  return [lag && lag.bytes > 2 ** 24 ? warning(`${message} Reads go to the primary meanwhile.`) : ok(message)];
}
