import { setTimeout as sleep } from 'node:timers/promises';
import { Problem } from '../query/problem.js';
import { OverBudget } from './byte-budget.js';
import type { Database, Execution, OnSource, Session, TextReader } from './database.js';
import { isForeignFault, QUERY_CANCELED, sqlState } from './errors.js';
import { sql } from './sql.js';

const POLL_MS = 5;
/** How long a page waits for the replica to catch up before it is read from the primary. */
const PAGE_WAIT_MS = 25;
/** How long a replica that failed, or was too far behind, is left alone. */
const REST_MS = 1000;

/**
 * Whether the replica is to blame, by being down or in a recovery conflict. An error in the statement itself would only
 * recur on the primary.
 */
function isReplicaFault(error: unknown): boolean {
  if (error instanceof Problem || error instanceof OverBudget) return false;
  if (isForeignFault(error)) return false;
  const state = sqlState(error);
  return state === undefined || (state !== QUERY_CANCELED && /^(08|28|3D|40|53|57|58)/.test(state));
}

/**
 * Guards against a replica URL that names the wrong cluster or the wrong database. WAL positions can be compared only
 * within one cluster.
 */
export async function holdsSameDatabase(primary: Database, replica: Database): Promise<boolean> {
  const identity = sql`SELECT system_identifier || ' ' || current_database() AS name FROM pg_control_system()`;
  const [[ours], [theirs]] = await Promise.all([
    primary.query<{ name: string }>(identity),
    replica.query<{ name: string }>(identity),
  ]);
  return ours?.name === theirs?.name;
}

/**
 * Sends a read to the replica only if the replica has replayed everything that the primary had committed when the read
 * began. So no answer is staler than the primary's would be, and no instance has to remember who wrote what.
 */
export class ReplicaRouter {
  /** How many reads each server has been chosen for. */
  readonly served = { primary: 0, replica: 0 };
  private restingUntil = 0;
  private genuine = false;

  constructor(
    private readonly primary: Database<OnSource>,
    readonly replica?: Database<OnSource>,
    /** The members of a source apart are at home, so its replica has none to wait for. */
    private readonly holdsMembers = true,
  ) {}

  async choose(execution: Execution, waitMs = PAGE_WAIT_MS): Promise<Database<OnSource>> {
    const { replica } = this;
    const chosen =
      replica && performance.now() >= this.restingUntil && (await this.hasCaughtUp(replica, execution, waitMs));
    this.served[chosen ? 'replica' : 'primary']++;
    return chosen ? replica : this.primary;
  }

  /** Runs `work` read-only. If the replica fails it, it runs again on the primary. */
  read<T>(execution: Execution, work: (session: Session & OnSource) => Promise<T>): Promise<T> {
    return this.onEither(execution, (database) => database.transaction('READ ONLY', execution, work));
  }

  /** The same, for work whose statements need not share a transaction. */
  readEach<T>(execution: Execution, work: (reader: TextReader) => Promise<T>, mergeJoins = true): Promise<T> {
    return this.onEither(execution, (database) =>
      work({ text: (statement) => database.readText(execution, statement, mergeJoins) }),
    );
  }

  /** The same, for work that opens its own transactions. */
  async onEither<T>(execution: Execution, work: (database: Database<OnSource>) => Promise<T>): Promise<T> {
    const database = await this.choose(execution);
    try {
      return await work(database);
    } catch (error) {
      if (database === this.primary || execution.signal?.aborted || !isReplicaFault(error)) throw error;
      this.rest();
      return work(this.primary);
    }
  }

  private async hasCaughtUp(
    replica: Database<OnSource>,
    { readsMembers = false }: Execution,
    waitMs: number,
  ): Promise<boolean> {
    try {
      // An asynchronous commit, such as a segment's catch-up, may not be flushed yet. When the read may depend on one,
      // the replica has to reach the WAL's insert position instead.
      const [mark] = await this.primary.query<{ position: string }>(sql`
      SELECT CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn()
                  WHEN ${readsMembers && this.holdsMembers} OR current_setting('synchronous_commit') = 'off'
                  THEN pg_current_wal_insert_lsn() ELSE pg_current_wal_flush_lsn() END AS position`);
      const deadline = performance.now() + waitMs;
      const replayed = sql`SELECT WHERE pg_is_in_recovery() AND pg_last_wal_replay_lsn() >= ${mark?.position}::pg_lsn`;
      this.genuine ||= await holdsSameDatabase(this.primary, replica);
      if (!this.genuine) throw new Error('It replicates another database.');
      while ((await replica.query(replayed)).length === 0) {
        if (performance.now() >= deadline) throw new Error('The replica is behind.');
        await sleep(POLL_MS);
      }
      return true;
    } catch {
      // This includes a host that refuses the functions for WAL positions.
      this.rest();
      return false;
    }
  }

  private rest(): void {
    this.restingUntil = performance.now() + REST_MS;
  }
}
