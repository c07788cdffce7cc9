import { trimCapture } from '../changes/triggers/capture.js';
import { capturedSources, captureState, inspectCapture } from '../changes/triggers/captured-tables.js';
import { logReset, pruneChanges } from '../changes/triggers/change-log.js';
import type { Database } from '../db/database.js';
import { describeError, isSchemaMismatch } from '../db/errors.js';
import { withShortLock } from '../db/short-lock.js';
import { EMPTY, identifier, sql } from '../db/sql.js';
import type { JobQueue } from '../modules/platform/jobs/job-queue.js';
import { quote } from '../query/problem.js';
import type { Directory } from './definitions/directory.js';
import type { CatalogHolder, DirectoryCache } from './definitions/directory-cache.js';
import { LIST_TABLE_PREFIX } from './definitions/fixed-list.js';
import { NEW_VERSION, NO_MEMBERS, SCHEMA, type SegmentRow } from './definitions/segment-row.js';
import { Build, MEMBER_TABLE_PREFIX } from './members/builder.js';
import { backlogSince, StaleDirectory } from './members/catch-up.js';
import { vacuumMembers } from './members/vacuum.js';
import { assess, storedSetOf } from './planning/assessment.js';
import { dueBuilds } from './planning/schedule.js';
import { type RoleScope, syncScopeSorts } from './planning/scope-sorts.js';
import type { Synchronizer, SyncLimits } from './synchronizer.js';

export interface UpkeepParts {
  readonly database: Database;
  readonly catalog: CatalogHolder;
  readonly directories: DirectoryCache;
  readonly synchronizer: Synchronizer;
  readonly jobs: JobQueue;
  readonly scopes: () => Promise<readonly RoleScope[]>;
  readonly warn: (message: string) => void;
}

const BUILD = 'segments-build';
const ROUND_SECONDS = 2;
const VACUUM_SECONDS = 30;
/** Unread segments need their periods only roughly right: a reader brings them up to the second. */
const BACKGROUND: SyncLimits = { waitMs: 1000, clockMs: 60_000 };

/** The jobs that keep segments in shape. Each works from what the tables say, so any of them can be lost or repeated. */
export class Upkeep {
  constructor(private readonly parts: UpkeepParts) {}

  register(): void {
    this.parts.jobs.define<{ name: string }>(BUILD, ({ name }, signal) => this.build(name, signal), { long: true });
    this.parts.jobs.repeat('segments-upkeep', ROUND_SECONDS, () => this.round());
    this.parts.jobs.repeat('segments-vacuum', VACUUM_SECONDS, () => vacuumMembers(this.parts.database));
  }

  async startDueBuilds(): Promise<void> {
    const { database, directories, jobs, scopes } = this.parts;
    let directory = await directories.load();
    if (await syncScopeSorts(database, directory, scopes)) directory = await directories.load();
    for (const { row } of await dueBuilds(database, directory)) {
      await jobs.add(BUILD, { name: row.name }, { key: `${BUILD} ${row.id}` });
    }
  }

  /** Drops the triggers and the member tables that no segment uses. What is busy is left for the next round. */
  async tidy(): Promise<void> {
    const { database } = this.parts;
    await trimCapture(database);
    const orphans = await database.query<{ name: string }>(sql`
      SELECT relname AS name FROM pg_class
      WHERE relnamespace = to_regnamespace(${SCHEMA}) AND relkind = 'r' AND relname ~ ${`^(${MEMBER_TABLE_PREFIX}\\d+_|${LIST_TABLE_PREFIX})[0-9a-f]+$`}
        AND NOT EXISTS (SELECT FROM backroom.segments WHERE relname IN (members_table, list ->> 'table'))`);
    for (const { name } of orphans) {
      await withShortLock(database, 'tidy', async (session) => {
        await session.query(sql`DROP TABLE IF EXISTS ${identifier(SCHEMA, name)}`);
      });
    }
  }

  private async round(): Promise<void> {
    const { database, directories, synchronizer, catalog, warn } = this.parts;
    const directory = await directories.load();
    await this.checkCapture(directory);
    for (const row of directory.rows.values()) {
      const stored = storedSetOf(directory, row);
      if (!stored) continue;
      await synchronizer.settle(directory, stored, BACKGROUND).catch(async (error: unknown) => {
        if (isSchemaMismatch(error)) await catalog.refresh();
        else if (!(error instanceof StaleDirectory))
          warn(`The segment ${quote(row.name)} could not catch up: ${describeError(error)}`);
      });
    }
    await this.startDueBuilds();
    await pruneChanges(database);
    await this.tidy();
  }

  /** Has a live segment judged afresh when its tables or triggers are not as they were at its build. */
  private async checkCapture(directory: Directory): Promise<void> {
    const { database } = this.parts;
    const live = [...directory.rows.values()].filter(({ built }) => built?.capture);
    if (live.length === 0) return;
    const relations = await inspectCapture(database, [
      ...new Set(live.flatMap((row) => capturedSources(row.subscriptions))),
    ]);
    for (const { id, built, subscriptions, members_table: table } of live) {
      if (built?.capture === captureState(relations, subscriptions)) continue;
      const asked = await database.query(sql`
        UPDATE backroom.segments SET requested = served + 1
        WHERE id = ${id} AND members_table = ${table} AND requested = served AND error IS NULL AND pinned IS NULL RETURNING id`);
      if (asked.length > 0) await logReset(database, capturedSources(subscriptions).slice(0, 1));
    }
  }

  private async build(name: string, signal: AbortSignal): Promise<void> {
    const { database, directories, catalog, warn } = this.parts;
    await catalog.refresh();
    const directory = await directories.load();
    const due = (await dueBuilds(database, directory)).find(({ row }) => row.name === name);
    if (!due) return;
    try {
      const outcome = await new Build(database, directory, due.row, signal).run();
      if (!outcome) return;
      await vacuumMembers(database);
      if (outcome.drift)
        warn(`The segment ${quote(name)} had ${outcome.drift} rows wrong, now repaired: writes got past its triggers.`);
    } catch (error) {
      if (signal.aborted) return;
      const overtaken =
        error instanceof StaleDirectory || (isSchemaMismatch(error) && (await this.hasMovedOn(directory, due.row)));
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

  private async recordFailure(directory: Directory, row: SegmentRow, requested: number, error: unknown): Promise<void> {
    const { database, warn } = this.parts;
    const message = error instanceof Error ? error.message : String(error);
    const stored = storedSetOf(directory, row);
    const applied = sql`(SELECT snapshot FROM backroom.segments WHERE id = ${row.id})`;
    // The old set stays in use, unless it can never catch up: it would hold the change log back for ever.
    const keep = stored && !(await backlogSince(database, stored.blueprint, applied)).everything;
    const failed = await database.query(sql`
      UPDATE backroom.segments
      SET error = ${message}, failures = failures + 1, served = greatest(served, ${requested}), pinned = NULL, finished_at = now(),
          ${keep ? EMPTY : sql`${NO_MEMBERS}, subscriptions = '{}', `}${NEW_VERSION}
      WHERE id = ${row.id} AND revision = ${row.revision} RETURNING id`);
    if (failed.length > 0 && message !== row.error)
      warn(`The segment ${quote(row.name)} could not be built: ${describeError(error)}`);
  }
}
