import { unseenChanges } from '../../changes/triggers/change-log.js';
import type { Database, Queryable, Session } from '../../db/database.js';
import { QUERY_CANCELED, sqlState } from '../../db/errors.js';
import { raw, type Sql, sql } from '../../db/sql.js';
import type { Directory } from '../definitions/directory.js';
import { affectedByChanges, affectedByClock } from '../planning/affected.js';
import type { StoredSet } from '../planning/assessment.js';
import { type Blueprint, blueprintOf } from '../planning/blueprint.js';
import { applyVerdicts, judgeAffected, judgeAll } from './rejudge.js';

/** How long a read waits for a segment to catch up. */
export const CATCH_UP_MS = 250;

/** Past this many changes, judging every row again is the cheaper way. */
const MOST_CHANGES = 100_000;

/** A member table was replaced after the directory was read. Whoever gets this starts again from a new directory. */
export class StaleDirectory extends Error {}

export interface Backlog {
  readonly upto: string;
  readonly changes: number;
  readonly sources: readonly string[] | null;
  /** Whether it takes judging every row again: after a TRUNCATE, say, or a flood of changes. */
  readonly everything: boolean;
}

/** A segment's row as a catch-up left it. */
export interface Applied {
  readonly size: string;
  readonly as_of: Date;
}

export function sourcesOf({ watches }: Blueprint): string[] {
  return [...new Set(watches.map(({ source }) => source))];
}

export async function checkInputs(session: Queryable, { inputs }: Blueprint): Promise<void> {
  if (inputs.length === 0) return;
  const tables = inputs.map(({ row }) => row.members_table);
  const current = await session.query(sql`SELECT FROM backroom.segments WHERE members_table = ANY(${tables}::text[])`);
  if (current.length < tables.length) throw new StaleDirectory();
}

export async function backlogSince(session: Queryable, blueprint: Blueprint, snapshot: Sql): Promise<Backlog> {
  const [backlog] = await session.query<Backlog>(sql`
    SELECT pg_current_snapshot()::text AS upto, count(*)::integer AS changes, array_agg(DISTINCT source) AS sources,
           count(links) < count(*) OR count(*) > ${MOST_CHANGES} AS everything
    FROM (SELECT * FROM ${unseenChanges(sourcesOf(blueprint), snapshot)} unseen LIMIT ${MOST_CHANGES + 1}) unseen`);
  if (!backlog) throw new Error('An aggregate gave no row.');
  return backlog;
}

/** Whether a live rule's periods have moved since its rows were last judged against the clock. */
export function clockHasMoved(
  directory: Directory,
  { blueprint }: StoredSet,
  clock: Date,
  toleranceMs: number,
): boolean {
  const { segment, watches } = blueprint;
  if (segment.row.freshness !== 'live' || watches.every(({ periods }) => periods.length === 0)) return false;
  const now = new Date();
  if (now.getTime() - clock.getTime() < toleranceMs) return false;
  const at = (time: Date): Blueprint => blueprintOf(directory, segment, segment.row.built?.sorts ?? [], time);
  return affectedByClock(at(clock), at(now)).length > 0;
}

async function applyBacklog(
  session: Session,
  directory: Directory,
  stored: StoredSet,
  clockToleranceMs: number,
): Promise<Applied | undefined> {
  const { segment } = stored.blueprint;
  const { id, built, members_table: table, freshness } = segment.row;
  // The row lock lets one instance at a time apply changes, and holds off a swap.
  const [state] = await session.query<Applied & { snapshot: string; clock: Date; rebuilding: boolean }>(sql`
    SELECT size, as_of, snapshot::text, clock, requested > served OR error IS NOT NULL AS rebuilding,
           set_config('synchronous_commit', 'off', true)
    FROM backroom.segments WHERE id = ${id} AND members_table = ${table} FOR UPDATE`);
  if (!state || !built) throw new StaleDirectory();
  const since = sql`${state.snapshot}::pg_snapshot`;
  const backlog = await backlogSince(session, stored.blueprint, since);
  await checkInputs(session, stored.blueprint);
  const sweep = clockHasMoved(directory, stored, state.clock, clockToleranceMs);
  if (backlog.changes === 0 && !sweep) return state;
  if (backlog.everything && state.rebuilding) return undefined;

  const now = new Date(Math.max(Date.now(), state.clock.getTime()));
  const blueprint = blueprintOf(directory, segment, built.sorts, now);
  const upto = sql`${backlog.upto}::pg_snapshot`;
  const judged = backlog.everything
    ? judgeAll(blueprint, stored.members)
    : judgeAffected(blueprint, stored.members, [
        ...affectedByChanges(blueprint, built, backlog.sources ?? []),
        ...(sweep ? affectedByClock(blueprintOf(directory, segment, built.sorts, state.clock), blueprint) : []),
      ]);
  // A small table is judged whole on the spot. A large one is left to a rebuild, which holds no lock.
  if (backlog.everything) await session.query(sql`SET LOCAL statement_timeout = ${raw(String(CATCH_UP_MS))}`);
  const [applied] = await session.query<Applied>(sql`
    WITH changed AS MATERIALIZED (
      SELECT source, links FROM ${unseenChanges(sourcesOf(blueprint), since)} unseen
      WHERE pg_visible_in_snapshot(xid, ${upto}) LIMIT ${backlog.changes}),
    judged AS MATERIALIZED (${judged}),
    ${applyVerdicts(blueprint, stored.members)}
    UPDATE backroom.segments
    SET size = size + (SELECT count(*) FROM added) - (SELECT count(*) FROM removed), snapshot = ${upto},
        clock = ${sweep || backlog.everything ? now : state.clock}, as_of = ${freshness === 'live' ? raw('now()') : raw('as_of')}
    WHERE id = ${id} RETURNING size, as_of`);
  return applied;
}

/**
 * Judges again the rows that logged changes, or the clock, may have touched. Where that cannot bring the segment up to
 * date, it gives nothing, and a rebuild is asked for.
 */
export async function catchUp(
  database: Database,
  directory: Directory,
  stored: StoredSet,
  clockToleranceMs: number,
): Promise<Applied | undefined> {
  const { id, name, resource } = stored.blueprint.segment.row;
  const execution = { timeoutMs: directory.limits.statementMs, tags: { resource, segment: name, task: 'catch-up' } };
  try {
    return await database.transaction('READ WRITE', execution, (session) =>
      applyBacklog(session, directory, stored, clockToleranceMs),
    );
  } catch (error) {
    // Too slow, a row that the rule fails on, or a value too long for an index: a rebuild copes, or says why not.
    const state = sqlState(error) ?? '';
    if (state !== QUERY_CANCELED && !/^(22|23|54)/.test(state)) throw error;
    await database.query(sql`
      UPDATE backroom.segments SET requested = served + 1 WHERE id = ${id} AND requested = served AND error IS NULL`);
    return undefined;
  }
}
