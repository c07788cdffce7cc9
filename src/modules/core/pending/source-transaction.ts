import type { Queryable } from '../../../db/database.js';
import { sqlState } from '../../../db/errors.js';
import { sql } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';

/** Names a transaction on a source. Its id alone does not: another server has the same ids, and a crash can free one. */
export interface SourceTransaction {
  readonly xid: string;
  readonly cluster: string;
  /** Changes when the server crashes, or another takes its place. */
  readonly incarnation: string;
}

/** What became of a transaction, or the reason why nobody can tell. */
export type Verdict = 'committed' | 'aborted' | { readonly unknown: string };

const FUTURE_ID = '22023';

// Recovery from a crash resets the server's statistics, and a clean restart does not. The time at which the server
// started would miss the crash of a single process.
const SERVER = sql`(SELECT system_identifier::text FROM pg_control_system()) AS cluster,
  extract(epoch FROM coalesce((SELECT stats_reset FROM pg_stat_archiver), pg_postmaster_start_time()))::text AS incarnation`;

/** A column for a statement, which makes its transaction wait at the commit until that would outlive a crash. */
export const DURABLE = sql`CASE current_setting('synchronous_commit') WHEN 'off'
  THEN set_config('synchronous_commit', 'local', true) END AS durable`;

/** Names the transaction that is open on `session`. */
export async function identify(session: Queryable): Promise<SourceTransaction> {
  const [row] = await session.query<SourceTransaction & { read_only: boolean }>(sql`
    SELECT pg_current_xact_id()::text AS xid, ${SERVER}, ${DURABLE},
      current_setting('default_transaction_read_only')::boolean AS read_only`);
  const { xid, cluster, incarnation, read_only: isReadOnly } = row as NonNullable<typeof row>;
  // `BEGIN READ WRITE` overrides this setting, but it is how a read-only connection is often made.
  if (isReadOnly) {
    throw new Problem(403, 'read_only', "Backroom's connection to the database is read-only.", {
      hint: 'Its role or its database has `default_transaction_read_only` on.',
    });
  }
  return { xid, cluster, incarnation };
}

/** Asks the source what became of a transaction. Undefined while it is too early to say. */
export async function verdictOn(source: Queryable, asked: SourceTransaction): Promise<Verdict | undefined> {
  const ask = async (xid: string | null): Promise<Answer> => {
    const [row] = await source.query<Answer>(
      sql`SELECT pg_xact_status(${xid}::xid8) AS status, pg_is_in_recovery() AS standby, ${SERVER}`,
    );
    return row as Answer;
  };
  const answer = await ask(asked.xid).catch(async (error: unknown): Promise<Answer> => {
    if (sqlState(error) !== FUTURE_ID) throw error;
    return { ...(await ask(null)), status: 'future' };
  });
  return judge(asked, answer);
}

interface Answer extends Omit<SourceTransaction, 'xid'> {
  readonly status: 'committed' | 'aborted' | 'in progress' | 'future' | null;
  readonly standby: boolean;
}

function judge(asked: SourceTransaction, { status, standby, cluster, incarnation }: Answer): Verdict | undefined {
  if (cluster !== asked.cluster) return { unknown: 'The source is now another cluster.' };
  // A standby may not have heard of the transaction yet.
  if (standby) return undefined;
  if (status === null) return { unknown: 'The source no longer remembers the transaction.' };
  if (status === 'future') return { unknown: 'The source has gone back to a time before the transaction.' };
  // Even if another transaction got the id, the change is not in the source.
  if (status === 'aborted') return status;
  if (incarnation === asked.incarnation) return status === 'committed' ? status : undefined;
  // No transaction outlives a crash, so one that is running has taken the id of ours, which left no trace.
  if (status === 'in progress') return 'aborted';
  return { unknown: 'The source crashed or was replaced, and another transaction may have got the same id.' };
}
