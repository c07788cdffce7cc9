import { allOf } from '../../catalog/resolve/predicate.js';
import type { Backlog } from '../../changes/feed.js';
import type { Execution, TextRow } from '../../db/database.js';
import { isCollision, isSchemaMismatch } from '../../db/errors.js';
import { type Sql, sql, tableName } from '../../db/sql.js';
import { Problem } from '../../query/problem.js';
import { type Directory, StaleDirectory } from '../definitions/directory.js';
import type { BuiltSet } from '../definitions/segment-row.js';
import {
  Abandoned,
  type Applied,
  applyStep,
  backlogSince,
  callsForRebuild,
  CATCH_UP_MS,
  catchUpExecution,
  checkInputs,
  isIntact,
  type Position,
  readPosition,
  requestRebuild,
} from '../members/catch-up.js';
import { candidates, judgedFrom } from '../members/reevaluate.js';
import { clockHasMoved, startsOfChanges, startsOfClock } from '../planning/affected.js';
import type { StoredSet } from '../planning/assessment.js';
import { type Blueprint, blueprintOf } from '../planning/blueprint.js';
import { sourcesRead, topicsOf } from '../planning/watches.js';
import { readAllMembers } from './all-members.js';
import { columnsOf, keyColumnsOf, selectGiven } from './columns.js';
import { decodeKeys, Judge, type Sink } from './judge.js';
import type { ApartParts } from './parts.js';
import { distinctKeys, Tracer, Untraceable, withSnapshots } from './trace.js';

/** The most that a catch-up's verdicts may weigh, counting a few characters more for each value. */
const MOST_CHARACTERS = 8 * 1024 * 1024;
/** An instance that overtakes us twice has read the log after we first did, so a third attempt finds nothing to do. */
const ATTEMPTS = 3;

interface Reached {
  /** The position up to which the log was read. */
  readonly upto: string;
  /** Whether the log may have lacked a change that hid an affected row. The next catch-up then finds that row. */
  readonly lagging: boolean;
}

type Traced = Reached & { readonly asked: TextRow[] };
type Verdicts = Reached & { readonly judged: Sql };

const at = (snapshot: string): Sql => sql`${snapshot}::pg_snapshot`;

/** A source or a store is down or busy. The next catch-up may do better, and a rebuild would not. */
function isPassing(error: unknown): boolean {
  return error instanceof Problem && (error.status >= 500 || error.status === 429);
}

function keepingIn(kept: TextRow[]): Sink {
  let characters = 0;
  return (rows) => {
    for (const row of rows) {
      kept.push(row);
      for (const text of row) characters += 8 + (text?.length ?? 0);
    }
    if (characters > MOST_CHARACTERS) throw new Untraceable();
  };
}

/**
 * One catch-up of a member table whose rows are elsewhere. It holds no lock at home while it asks the
 * sources, which may be slow. So it applies its verdicts only if the table's position is still the one that it started
 * from: otherwise they might overwrite later ones.
 */
export class CatchUp {
  private readonly execution: Execution;
  private readonly built: BuiltSet;

  /** `reachedAt` is the last time at which the log was known to hold every change. */
  constructor(
    private readonly parts: ApartParts,
    private readonly directory: Directory,
    private readonly stored: StoredSet,
    private readonly reachedAt: Date | undefined,
  ) {
    const { row } = stored.blueprint.segment;
    if (!row.built) throw new StaleDirectory();
    this.built = row.built;
    this.execution = catchUpExecution(directory, row);
  }

  async run(clockToleranceMs: number): Promise<Applied | undefined> {
    const { home, feed } = this.parts;
    const { row } = this.stored.blueprint.segment;
    try {
      return await this.untilApplied(clockToleranceMs);
    } catch (error) {
      if (error instanceof Abandoned || isCollision(error) || isPassing(error)) return undefined;
      if (isSchemaMismatch(error) && !(await isIntact(home, feed, row))) return undefined;
      // What went wrong in another source or store has been put into words already.
      if (!(error instanceof Untraceable || error instanceof Problem || callsForRebuild(error))) throw error;
      await requestRebuild(home, row.id);
      return undefined;
    }
  }

  private async untilApplied(clockToleranceMs: number): Promise<Applied | undefined> {
    const { parts, directory, stored } = this;
    const { home, feed } = parts;
    const startedAt = Date.now();
    let goal: string | undefined;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const from = await readPosition(home, stored, false);
      const sweep = clockHasMoved(directory, stored, from.clock, clockToleranceMs + Date.now() - startedAt);
      if (goal !== undefined && !sweep && !(await this.hasChanges(from.snapshot, goal))) return from;
      const backlog = await backlogSince(home, feed, stored.blueprint, at(from.snapshot));
      goal ??= backlog.upto;
      if (backlog.changes === 0 && !sweep) {
        // The changes are gone from the log only if another instance has applied them, which may have altered the size.
        return readPosition(home, stored, false);
      }
      if (backlog.everything && from.rebuilding) return undefined;
      const now = new Date(Math.max(Date.now(), from.clock.getTime()));
      const blueprint = this.blueprintAt(now);
      const { judged, upto, lagging } = backlog.everything
        ? await this.judgeAll(blueprint, backlog)
        : await this.judgeAffected(blueprint, from, backlog, sweep);
      if ((await feed.reach(this.built.fingerprint, 0)) === 'broken') return undefined;
      const applied = await this.apply(judged, from, upto, sweep || backlog.everything ? now : from.clock);
      if (applied) return lagging ? undefined : applied;
    }
    return undefined;
  }

  private blueprintAt(time: Date): Blueprint {
    const { blueprint, members } = this.stored;
    const whole = blueprintOf(this.directory, blueprint.segment, this.built.sorts, time);
    return { ...whole, where: allOf([whole.where, ...candidates(whole, members)]) };
  }

  private changesBetween(since: string, upto: string): Sql {
    return this.parts.feed.changesSince(topicsOf(this.stored.blueprint), at(since), at(upto));
  }

  private async hasChanges(since: string, upto: string): Promise<boolean> {
    return (
      (await this.parts.home.query(sql`SELECT FROM ${this.changesBetween(since, upto)} unseen LIMIT 1`)).length > 0
    );
  }

  /**
   * A row on a route that moves after the log was read would hide the rows that it led to, until its own change is
   * applied. So for a live segment the routes are read in snapshots, and the log only once it holds all that they see.
   */
  private trace(blueprint: Blueprint, from: Position, backlog: Backlog, sweep: boolean): Promise<Traced> {
    const { built, execution } = this;
    const { home, sources, feed } = this.parts;
    const starts = sweep ? startsOfClock(this.blueprintAt(from.clock), blueprint) : [];
    const isLive = blueprint.segment.row.freshness === 'live';
    const isRouted = [...starts, ...startsOfChanges(blueprint, built, backlog.topics ?? [])].some(
      ({ watch }) => watch.route.length > 0,
    );
    const frozen = isLive && isRouted ? sourcesRead(blueprint).map((name) => sources.named(name)) : [];
    return withSnapshots(frozen, execution, async (snapshots) => {
      const lagging = snapshots.size > 0 && (await feed.reach(built.fingerprint, CATCH_UP_MS)) !== 'current';
      const { upto } = snapshots.size > 0 ? await backlogSince(home, feed, blueprint, at(from.snapshot)) : backlog;
      const tracer = new Tracer(sources, blueprint, execution, snapshots);
      const changed = await tracer.ofChanges(home, built, this.changesBetween(from.snapshot, upto));
      return { asked: distinctKeys([...changed, ...(await tracer.ofStarts(starts))]), upto, lagging };
    });
  }

  private async judgeAffected(
    blueprint: Blueprint,
    from: Position,
    backlog: Backlog,
    sweep: boolean,
  ): Promise<Verdicts> {
    const { parts, built, execution } = this;
    const { resource } = blueprint.segment;
    const { asked, ...reached } = await this.trace(blueprint, from, backlog, sweep);
    const members: TextRow[] = [];
    await new Judge(parts, blueprint, execution).members(decodeKeys(resource, asked), keepingIn(members));
    const keys = selectGiven(keyColumnsOf(resource), asked);
    return {
      ...reached,
      judged: judgedFrom(blueprint, sql`(${keys})`, selectGiven(columnsOf(blueprint, built), members)),
    };
  }

  /** A small table is judged whole in the time that a reader waits. A large one is left to a rebuild. */
  private async judgeAll(blueprint: Blueprint, { upto }: Backlog): Promise<Verdicts> {
    const signal = AbortSignal.timeout(CATCH_UP_MS);
    const members: TextRow[] = [];
    const execution = { ...this.execution, signal, share: undefined, onCollision: 'fail' as const };
    await readAllMembers(this.parts, blueprint, execution, keepingIn(members)).catch((error: unknown) => {
      throw signal.aborted ? new Untraceable() : error;
    });
    const verdicts = selectGiven(columnsOf(blueprint, this.built), members);
    return { judged: judgedFrom(blueprint, tableName(this.stored.members.table), verdicts), upto, lagging: false };
  }

  /** Returns undefined if another instance has moved the table on. */
  private apply(judged: Sql, from: Position, upto: string, clock: Date): Promise<Applied | undefined> {
    const { parts, stored, execution, reachedAt } = this;
    return parts.home.transaction('READ WRITE', execution, async (session) => {
      const held = await readPosition(session, stored, true);
      if (held.snapshot !== from.snapshot || held.clock.getTime() !== from.clock.getTime()) return undefined;
      await checkInputs(session, stored.blueprint);
      return applyStep(session, parts.feed, stored, {
        verdicts: sql`judged AS MATERIALIZED (${judged})`,
        upto: at(upto),
        clock,
        asOf: sql`greatest(as_of, ${reachedAt ?? null}::timestamptz)`,
      });
    });
  }
}
