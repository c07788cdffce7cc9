import type { Backlog, ChangeFeed } from '../../changes/feed.js';
import type { Colocated, ColocatedSession } from '../../db/colocated.js';
import type { Execution } from '../../db/database.js';
import { isCollision, isSchemaMismatch, QUERY_CANCELED, sqlState } from '../../db/errors.js';
import type { HomeQueryable } from '../../db/home.js';
import { EMPTY, raw, type Sql, sql } from '../../db/sql.js';
import { type Directory, StaleDirectory } from '../definitions/directory.js';
import { type BuiltSet, FINGERPRINT, type SegmentRow } from '../definitions/segment-row.js';
import {
  backToRoot,
  clockHasMoved,
  type Start,
  startsOfChanges,
  startsOfClock,
  topicsOnTheWay,
} from '../planning/affected.js';
import type { StoredSet } from '../planning/assessment.js';
import { type Blueprint, blueprintOf } from '../planning/blueprint.js';
import { topicsOf } from '../planning/watches.js';
import { applyMembership, evaluateAffected, evaluateAll } from './reevaluate.js';

/** How long a read waits for a segment to catch up. */
export const CATCH_UP_MS = 250;

/** Beyond this many changes, it is cheaper to re-evaluate the rule on every row. */
const MOST_CHANGES = 100_000;
/** The most changes that a catch-up takes in from after the time at which it read the log. */
const MOST_LATE = 1000;

export interface SegmentBacklog extends Backlog {
  /** Whether the rule must be re-evaluated on every row: after a TRUNCATE, say, or a flood of changes. */
  readonly everything: boolean;
}

/** A segment's row as a catch-up left it. */
export interface Applied {
  readonly size: string;
  readonly as_of: Date;
}

/** Rolls back a catch-up that met a migration: its tables stayed locked, or their fingerprint had changed. */
export class Abandoned extends Error {}

/** Whether the fingerprint of the segment's member table holds, at home and as far as its sources apart can tell. */
export async function isIntact(home: HomeQueryable, feed: ChangeFeed, { id, built }: SegmentRow): Promise<boolean> {
  const rows = await home.query(sql`SELECT FROM backroom.segments WHERE id = ${id} AND ${feed.isIntact(FINGERPRINT)}`);
  return rows.length > 0 && (await feed.reach(built?.fingerprint, 0)) !== 'broken';
}

export async function checkInputs(session: HomeQueryable, { inputs }: Blueprint): Promise<void> {
  if (inputs.length === 0) return;
  const tables = inputs.map(({ row }) => row.members_table);
  const current = await session.query(sql`SELECT FROM backroom.segments WHERE members_table = ANY(${tables}::text[])`);
  if (current.length < tables.length) throw new StaleDirectory();
}

export async function backlogSince(
  home: HomeQueryable,
  feed: ChangeFeed,
  blueprint: Blueprint,
  since: Sql,
): Promise<SegmentBacklog> {
  const [backlog] = await home.query<Backlog>(feed.backlog(topicsOf(blueprint), since, MOST_CHANGES));
  if (!backlog) throw new Error('An aggregate gave no row.');
  return { ...backlog, everything: backlog.reset || backlog.changes > MOST_CHANGES };
}

/** How far a member table has got. */
export interface Position extends Applied {
  readonly snapshot: string;
  readonly clock: Date;
  readonly rebuilding: boolean;
}

/**
 * With `lock`, it takes the segment's row. That lets one instance at a time apply changes, and keeps a build from
 * swapping the member table meanwhile.
 */
export async function readPosition(home: HomeQueryable, { blueprint }: StoredSet, lock: boolean): Promise<Position> {
  const { id, members_table: table } = blueprint.segment.row;
  const [position] = await home.query<Position>(sql`
    SELECT size, as_of, snapshot::text, clock, requested > served OR error IS NOT NULL AS rebuilding,
           set_config('synchronous_commit', 'off', true)
    FROM backroom.segments WHERE id = ${id} AND members_table = ${table}${lock ? sql` FOR UPDATE` : EMPTY}`);
  if (!position) throw new StaleDirectory();
  return position;
}

/** The verdicts of a catch-up, and the position that they bring the member table to. */
interface Step {
  /** Common table expressions, of which the last is `judged`. */
  readonly verdicts: Sql;
  readonly upto: Sql;
  readonly clock: Date;
  /** For a live segment, the time up to which it then reflects every change. */
  readonly asOf: Sql;
  /** Whether the verdicts may lack an affected row. The next catch-up then finds it. */
  readonly lagging?: Sql;
}

/** Call it while holding the segment's row. */
export async function applyStep(
  session: HomeQueryable,
  feed: ChangeFeed,
  stored: StoredSet,
  step: Step,
): Promise<Applied & { lagging: boolean }> {
  const { id, freshness } = stored.blueprint.segment.row;
  const [applied] = await session.query<Applied & { lagging: boolean; intact: boolean }>(sql`
    WITH ${step.verdicts},
    ${applyMembership(stored.blueprint, stored.members, feed)}
    UPDATE backroom.segments
    SET size = size + (SELECT count(*) FROM added) - (SELECT count(*) FROM removed), snapshot = ${step.upto},
        clock = ${step.clock}, as_of = ${freshness === 'live' ? step.asOf : raw('as_of')}
    WHERE id = ${id} RETURNING size, as_of, ${step.lagging ?? raw('false')} AS lagging, ${feed.isIntact(FINGERPRINT)} AS intact`);
  if (!applied?.intact) throw new Abandoned();
  return applied;
}

/** A timeout, a row that the rule fails on, or a value too long for an index. A rebuild succeeds, or records why not. */
export function callsForRebuild(error: unknown): boolean {
  const state = sqlState(error) ?? '';
  return state === QUERY_CANCELED || /^(22|23|54)/.test(state);
}

export async function requestRebuild(home: HomeQueryable, id: number): Promise<void> {
  await home.query(sql`
      UPDATE backroom.segments SET requested = served + 1 WHERE id = ${id} AND requested = served AND error IS NULL`);
}

export function catchUpExecution({ limits }: Directory, { resource, name }: SegmentRow): Execution {
  return { timeoutMs: limits.statementMs, share: 'catch-up', tags: { resource, segment: name, task: 'catch-up' } };
}

/**
 * The statement sees the tables later than the backlog was read. So it also takes in the `late` changes to the tables that
 * it traces through, as far as it can see them. The position stays before those, since applying one twice does no harm.
 */
function judgeAffected(
  feed: ChangeFeed,
  { blueprint, members }: StoredSet,
  built: BuiltSet,
  backlog: Backlog & { readonly since: Sql },
  swept: readonly Start[],
): Pick<Step, 'verdicts' | 'lagging'> {
  const topics = backlog.topics ?? [];
  const upto = sql`${backlog.upto}::pg_snapshot`;
  const passed = topicsOnTheWay(blueprint, [...startsOfChanges(blueprint, built, topics), ...swept]);
  const starts = [...startsOfChanges(blueprint, built, [...topics, ...passed]), ...swept];
  const affected = starts.map((start) => backToRoot(blueprint, start));
  const counted = sql`SELECT * FROM ${feed.changesSince(topicsOf(blueprint), backlog.since, upto)} unseen LIMIT ${backlog.changes}`;
  const judged = sql`judged AS MATERIALIZED (${evaluateAffected(blueprint, members, affected)})`;
  if (passed.length === 0) return { verdicts: sql`changed AS MATERIALIZED (${counted}), ${judged}` };
  return {
    verdicts: sql`late AS MATERIALIZED (SELECT * FROM ${feed.changesSince(passed, upto)} unseen LIMIT ${MOST_LATE + 1}),
      changed AS MATERIALIZED ((${counted}) UNION ALL TABLE late), ${judged}`,
    lagging: sql`(SELECT count(*) > least(count(links), ${MOST_LATE}) FROM late)`,
  };
}

async function applyBacklog(
  session: ColocatedSession,
  feed: ChangeFeed,
  directory: Directory,
  stored: StoredSet,
  clockToleranceMs: number,
): Promise<Applied | undefined> {
  const { segment } = stored.blueprint;
  const { built } = segment.row;
  const state = await readPosition(session, stored, true);
  if (!built) throw new StaleDirectory();
  const since = sql`${state.snapshot}::pg_snapshot`;
  const backlog = await backlogSince(session, feed, stored.blueprint, since);
  await checkInputs(session, stored.blueprint);
  const sweep = clockHasMoved(directory, stored, state.clock, clockToleranceMs);
  if (backlog.changes === 0 && !sweep) return state;
  if (backlog.everything && state.rebuilding) return undefined;

  const now = new Date(Math.max(Date.now(), state.clock.getTime()));
  const blueprint = blueprintOf(directory, segment, built.sorts, now);
  const upto = sql`${backlog.upto}::pg_snapshot`;
  const clock = sweep || backlog.everything ? now : state.clock;
  // Re-evaluating every row gets a short timeout. A small table finishes in time. A large one times out and is left to
  // a rebuild, which does not hold the row lock while it works.
  if (backlog.everything) await session.query(sql`SET LOCAL statement_timeout = ${raw(String(CATCH_UP_MS))}`);
  const swept = sweep ? startsOfClock(blueprintOf(directory, segment, built.sorts, state.clock), blueprint) : [];
  const judged = backlog.everything
    ? { verdicts: sql`judged AS MATERIALIZED (${evaluateAll(blueprint, stored.members)})` }
    : judgeAffected(feed, { ...stored, blueprint }, built, { ...backlog, since }, swept);
  const applied = await applyStep(session, feed, stored, { ...judged, upto, clock, asOf: raw('now()') });
  return applied.lagging ? undefined : applied;
}

/**
 * Re-evaluates the rule on the rows that logged changes, or the passing of time, may have affected. If that cannot
 * bring the segment up to date, it returns undefined, and requests a rebuild if one would help.
 */
export async function catchUp(
  database: Colocated,
  feed: ChangeFeed,
  directory: Directory,
  stored: StoredSet,
  clockToleranceMs: number,
): Promise<Applied | undefined> {
  const { row } = stored.blueprint.segment;
  const execution = catchUpExecution(directory, row);
  const deadline = performance.now() + CATCH_UP_MS;
  try {
    return await database.transaction('READ WRITE', execution, (session) =>
      applyBacklog(session, feed, directory, stored, clockToleranceMs).catch((error: unknown) => {
        // A collision is retried, but not for longer than any reader would wait.
        throw isCollision(error) && performance.now() > deadline ? new Abandoned() : error;
      }),
    );
  } catch (error) {
    if (error instanceof Abandoned || isCollision(error)) return undefined;
    if (isSchemaMismatch(error) && !(await isIntact(database, feed, row))) return undefined;
    if (!callsForRebuild(error)) throw error;
    await requestRebuild(database, row.id);
    return undefined;
  }
}
