import { randomBytes } from 'node:crypto';
import type { TableName } from '../../catalog/model.js';
import type { Fingerprint } from '../../changes/capture.js';
import type { ChangeFeed } from '../../changes/feed.js';
import { memberTopic, mergeSubscriptions } from '../../changes/subscriptions.js';
import type { Database, Execution, OnHome, Session } from '../../db/database.js';
import { type HomeQueryable, SCHEMA } from '../../db/home.js';
import { waitingForOwnLocks } from '../../db/own-locks.js';
import { EMPTY, type Sql, sql } from '../../db/sql.js';
import { quote } from '../../query/problem.js';
import { type Directory, StaleDirectory } from '../definitions/directory.js';
import type { CatalogHolder } from '../definitions/directory-cache.js';
import { type BuiltSet, NEW_VERSION, NO_MEMBERS, type SegmentRow } from '../definitions/segment-row.js';
import { assess, type Assessment, type StoredSet, storedSetOf } from '../planning/assessment.js';
import { type Blueprint, blueprintOf, signatureOf } from '../planning/blueprint.js';
import { handWrittenSql } from '../planning/hand-written-sql.js';
import { linkTypes, sourcesRead, subscriptionsOf } from '../planning/watches.js';
import { claimBuild } from './build-lock.js';
import { checkInputs } from './catch-up.js';
import type { NewSet } from './drift.js';
import { type Filled, finishMemberTable } from './fill.js';

export interface BuildOutcome {
  /** For a live segment's periodic check: how many rows the old set had wrong. */
  readonly drift: number | null;
}

/** The steps of a build that read business rows. `session` is the build's transaction at home. */
export interface Filler<Side extends OnHome> {
  /** Makes the table and puts the members in it. */
  fill(session: Session & Side, blueprint: Blueprint, table: TableName, signal: AbortSignal): Promise<Filled>;
  measureDrift(session: Session & Side, old: StoredSet, fresh: NewSet): Promise<number | null>;
}

type Buildable = Exclude<Assessment, { problem: object }>;

export const MEMBER_TABLE_PREFIX = 'members_';

export function buildExecution({ limits }: Directory, { resource, name }: SegmentRow, signal: AbortSignal): Execution {
  return { timeoutMs: limits.buildMs, signal, onCollision: 'fail', tags: { resource, segment: name, task: 'build' } };
}

/** One build of one segment. The new table is made and swapped in by a single transaction, so a crash leaves nothing. */
export class Build<Side extends OnHome> {
  constructor(
    private readonly database: Database<Side> & OnHome,
    private readonly filler: Filler<Side>,
    private readonly feed: ChangeFeed,
    private readonly catalog: CatalogHolder,
    private readonly directory: Directory,
    private readonly row: SegmentRow,
    private readonly signal: AbortSignal,
  ) {}

  /** Returns undefined if another worker is already building this segment. */
  run(): Promise<BuildOutcome | undefined> {
    const { directory, row, signal } = this;
    return this.database.transaction('READ WRITE', buildExecution(directory, row, signal), async (session) => {
      if (!(await claimBuild(session, row))) return undefined;
      const assessment = assess(directory, row);
      if (assessment.problem) throw assessment.problem;
      const unbuilt = assessment.wanted.inputs.find((input) => !storedSetOf(directory, input.row));
      if (unbuilt) throw new Error(`It is built on ${quote(unbuilt.row.name)}, which has no members yet.`);
      return this.build(session, assessment);
    });
  }

  /** Updates the segment's row, unless its rule or its member table has changed since the directory was read. */
  private async update<Row extends object>(database: HomeQueryable, changes: Sql, returning = sql`id`): Promise<Row> {
    const { id, revision, members_table: table } = this.row;
    const [updated] = await database.query<Row>(sql`
      UPDATE backroom.segments SET ${changes}
      WHERE id = ${id} AND revision = ${revision} AND (members_table IS NULL OR members_table = ${table}) RETURNING ${returning}`);
    if (!updated) throw new StaleDirectory();
    return updated;
  }

  /**
   * Subscribes to every change that the new member table will need, and keeps the old one's subscriptions meanwhile.
   */
  private async subscribe({ segment, wanted, stored }: Buildable): Promise<Fingerprint> {
    const needs = subscriptionsOf(wanted.watches);
    await this.feed.check(needs);
    const both = mergeSubscriptions([
      ...Object.entries(needs),
      ...(stored ? Object.entries(this.row.subscriptions) : []),
    ]);
    await this.update(
      this.database,
      sql`subscriptions = ${JSON.stringify(both)}, ${stored ? EMPTY : sql`${NO_MEMBERS}, `}${NEW_VERSION}`,
    );
    const { watches, where, carried, colocated } = wanted;
    const handWritten = handWrittenSql(segment.resource, watches, where, carried, colocated);
    const fingerprint = await this.feed.subscribe(needs, handWritten);
    // The rule was resolved against the catalog, which must be no older than the fingerprint.
    await this.catalog.refresh(sourcesRead(wanted));
    if (this.catalog.current !== this.directory.catalog) throw new StaleDirectory();
    return fingerprint;
  }

  /** Call it after the fill, whose locks keep the tables as it read them. */
  private async checkIntact(session: HomeQueryable, fingerprint: Fingerprint): Promise<void> {
    const intact = await session.query(
      sql`SELECT WHERE ${this.feed.isIntact(sql`${JSON.stringify(fingerprint)}::jsonb`)}`,
    );
    if (intact.length === 0 || (await this.feed.reach(fingerprint, 0)) === 'broken') throw new StaleDirectory();
  }

  private async build(session: Session & Side, assessment: Buildable): Promise<BuildOutcome> {
    const { database, filler, feed, directory, row } = this;
    const { segment, sorts, wanted, stored } = assessment;
    const fingerprint = await this.subscribe(assessment);
    // The position is committed before the table is filled, so the feed keeps every change made since. A catch-up
    // applies them after the build.
    const start = await this.update<{ pin: string; requested: number }>(
      database,
      sql`pinned = ${feed.position}, started_at = now(), blocked_by = NULL`,
      sql`pinned::text AS pin, requested`,
    );
    await checkInputs(session, wanted);
    const subscriptions = subscriptionsOf(wanted.watches);
    const built: BuiltSet = {
      signature: signatureOf(wanted),
      sorts,
      linkTypes: await linkTypes(feed, wanted, session),
      fingerprint,
    };

    const clock = new Date();
    const table = { schema: SCHEMA, name: `${MEMBER_TABLE_PREFIX}${row.id}_${randomBytes(5).toString('hex')}` };
    const blueprint = blueprintOf(directory, segment, sorts, clock);
    const filled = await filler.fill(session, blueprint, table, this.signal);
    const size = await finishMemberTable(session, blueprint, table);
    await this.checkIntact(session, fingerprint);
    // An old table that missed changes in a known way has not drifted.
    const comparable =
      stored &&
      row.freshness === 'live' &&
      row.built?.signature === built.signature &&
      row.built.fingerprint?.digest === fingerprint.digest &&
      (await feed.reach(row.built.fingerprint, 0)) !== 'broken';
    const drift = comparable ? await filler.measureDrift(session, stored, { table, pin: start.pin, clock }) : null;

    const swap = sql`members_table = ${table.name}, built = ${JSON.stringify({ ...built, ...filled })}, subscriptions = ${JSON.stringify(subscriptions)},
        size = ${size}, as_of = started_at, snapshot = ${start.pin}::pg_snapshot, pinned = NULL, clock = ${clock}, drift = ${drift},
        served = greatest(served, ${start.requested}), error = NULL, failures = 0, finished_at = clock_timestamp(),
        build_ms = extract(epoch FROM clock_timestamp() - started_at) * 1000, ${NEW_VERSION}`;
    await waitingForOwnLocks(session, () => this.update(session, swap));
    if (row.freshness === 'scheduled') await feed.publishReset(session, [memberTopic(row.id)]);
    return { drift };
  }
}
