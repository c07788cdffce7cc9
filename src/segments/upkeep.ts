import { type ChangeFeed, isTableBusy } from '../changes/feed.js';
import { describeError, isSchemaMismatch, isSourceUnavailable } from '../db/errors.js';
import type { Home } from '../db/home.js';
import { EMPTY, sql } from '../db/sql.js';
import { type Problem, quote } from '../query/problem.js';
import { type Directory, StaleDirectory } from './definitions/directory.js';
import type { CatalogHolder, DirectoryCache } from './definitions/directory-cache.js';
import { appliedBy, FINGERPRINT, NEW_VERSION, NO_MEMBERS, type SegmentRow } from './definitions/segment-row.js';
import { backlogSince, isIntact } from './members/catch-up.js';
import { dropOrphans, vacuumMembers } from './members/housekeeping.js';
import type { MemberTables } from './members/member-tables.js';
import { assess, type StoredSet, storedSetOf } from './planning/assessment.js';
import { dueBuilds } from './planning/schedule.js';
import { type RoleScope, syncScopeSorts } from './planning/scope-sorts.js';
import { sourcesRead } from './planning/watches.js';
import type { Synchronizer, SyncLimits } from './synchronizer.js';

export interface UpkeepParts {
  readonly home: Home;
  readonly feed: ChangeFeed;
  readonly members: MemberTables;
  readonly catalog: CatalogHolder;
  readonly directories: DirectoryCache;
  readonly synchronizer: Synchronizer;
  /** Queues a job that calls `build` for this segment soon, on any instance. */
  readonly queueBuild: (row: SegmentRow) => Promise<void>;
  readonly scopes: () => Promise<readonly RoleScope[]>;
  readonly warn: (message: string) => void;
}

/**
 * In the background, relative periods may lag by a minute. A request that reads the segment brings them up to the
 * second.
 */
const BACKGROUND: SyncLimits = { waitMs: 1000, clockMs: 60_000 };

/**
 * The background work that maintains segments. Each step finds what to do in the database, so a job that is lost or
 * runs twice does no harm.
 */
export class Upkeep {
  constructor(private readonly parts: UpkeepParts) {}

  async startDueBuilds(): Promise<void> {
    const { home, feed, directories, queueBuild, scopes } = this.parts;
    let directory = await directories.load();
    if (await syncScopeSorts(home, feed, directory, scopes)) directory = await directories.load();
    for (const { row } of await dueBuilds(home, directory)) await queueBuild(row);
  }

  /** Drops the triggers and the member tables that no segment uses. What is busy is left for the next round. */
  async tidy(): Promise<void> {
    await this.parts.feed.trim();
    await dropOrphans(this.parts.home);
  }

  vacuum(): Promise<void> {
    return vacuumMembers(this.parts.home);
  }

  /** Catches every segment up, starts the builds that are due, and clears what is no longer needed. */
  async round(): Promise<void> {
    const { feed, directories, warn } = this.parts;
    const broken = await this.settleAll(await directories.load());
    // Tidying comes first, because taking a trigger off a renamed table may call for a rebuild.
    await this.tidy().catch((error: unknown) =>
      warn(`Unused triggers or tables could not be removed: ${describeError(error)}`),
    );
    await this.requestOutdated(broken);
    await this.startDueBuilds();
    await feed.prune();
  }

  /**
   * Gives the member tables whose fingerprints are broken. The segments of one set of sources take turns, and do not wait
   * for those of another, which may be slow.
   */
  private async settleAll(directory: Directory): Promise<string[]> {
    const { synchronizer, catalog, warn } = this.parts;
    const broken: string[] = [];
    const settle = async (stored: StoredSet): Promise<void> => {
      try {
        const status = await synchronizer.settle(directory, stored, BACKGROUND);
        if (status.broken) broken.push(stored.members.table.name);
      } catch (error) {
        if (isSchemaMismatch(error)) await catalog.refresh();
        else if (!(error instanceof StaleDirectory))
          warn(`The segment ${quote(stored.members.segment)} could not catch up: ${describeError(error)}`);
      }
    };
    const turns = new Map<string, Promise<void>>();
    for (const stored of [...directory.rows.values()].flatMap((row) => storedSetOf(directory, row) ?? [])) {
      const sources = sourcesRead(stored.blueprint).join();
      turns.set(sources, turns.get(sources)?.then(() => settle(stored)) ?? settle(stored));
    }
    await Promise.all(turns.values());
    return broken;
  }

  /**
   * Asks for a build of each segment whose fingerprint is broken: at home, or on a source apart as `broken` says. One that
   * is failing is tried again in its own time.
   */
  private async requestOutdated(broken: readonly string[]): Promise<void> {
    const { home, feed } = this.parts;
    await home.query(sql`
      UPDATE backroom.segments SET requested = served + 1 WHERE id IN (
        SELECT id FROM backroom.segments
        WHERE built IS NOT NULL AND requested = served AND error IS NULL AND pinned IS NULL
          AND (members_table = ANY(${broken}::text[]) OR NOT ${feed.isIntact(FINGERPRINT)})
        FOR UPDATE SKIP LOCKED)`);
  }

  async build(name: string, signal: AbortSignal): Promise<void> {
    const { home, members, directories, catalog, warn } = this.parts;
    await catalog.refresh();
    const directory = await directories.load();
    const due = (await dueBuilds(home, directory)).find(({ row }) => row.name === name);
    if (!due) return;
    try {
      const outcome = await members.build(directory, due.row, signal);
      if (!outcome) return;
      await vacuumMembers(home);
      if (outcome.drift)
        warn(
          `The segment ${quote(name)} had ${outcome.drift} rows wrong, now repaired: writes got past its ${due.row.built?.fingerprint?.apart ? 'feed' : 'triggers'}.`,
        );
    } catch (error) {
      if (signal.aborted) return;
      if (isTableBusy(error) || isSourceUnavailable(error)) return this.putOff(due.row, error);
      const overtaken = error instanceof StaleDirectory || (await this.hasMovedOn(directory, due.row));
      if (!overtaken) await this.recordFailure(directory, due.row, due.requested, error);
    }
    await this.startDueBuilds();
    await this.tidy();
  }

  /** Whether the schema, or a member table that the build read, changed under it. */
  private async hasMovedOn(directory: Directory, row: SegmentRow): Promise<boolean> {
    await this.parts.catalog.refresh();
    const latest = await this.parts.directories.load();
    const assessment = assess(directory, row);
    const inputs = assessment.problem ? [] : assessment.wanted.inputs;
    return (
      latest.catalog !== directory.catalog ||
      inputs.some((input) => latest.rows.get(input.row.name)?.members_table !== input.row.members_table)
    );
  }

  /** The build stays due, so the next round starts it again. */
  private async putOff({ id, revision }: SegmentRow, { message }: Problem): Promise<void> {
    await this.parts.home.query(sql`
      UPDATE backroom.segments SET blocked_by = ${message}, pinned = NULL WHERE id = ${id} AND revision = ${revision}`);
  }

  private async recordFailure(directory: Directory, row: SegmentRow, requested: number, error: unknown): Promise<void> {
    const { home, feed, warn } = this.parts;
    const message = error instanceof Error ? error.message : String(error);
    const stored = storedSetOf(directory, row);
    // Keep the old member table in use, unless it can never catch up. Then it would stop the change log from ever being
    // pruned.
    const keep =
      stored &&
      (row.freshness !== 'live' || (await isIntact(home, feed, row))) &&
      !(await backlogSince(home, feed, stored.blueprint, appliedBy(row.id))).everything;
    const failed = await home.query(sql`
      UPDATE backroom.segments
      SET error = ${message}, failures = failures + 1, served = greatest(served, ${requested}), pinned = NULL, blocked_by = NULL, finished_at = now(),
          ${keep ? EMPTY : sql`${NO_MEMBERS}, subscriptions = '{}', `}${NEW_VERSION}
      WHERE id = ${row.id} AND revision = ${row.revision} RETURNING id`);
    if (failed.length > 0 && message !== row.error)
      warn(`The segment ${quote(row.name)} could not be built: ${describeError(error)}`);
  }
}
