import { randomBytes } from 'node:crypto';
import type { Fingerprint } from '../../changes/capture.js';
import type { ChangeFeed } from '../../changes/feed.js';
import { memberTopic, mergeSubscriptions } from '../../changes/subscriptions.js';
import type { Colocated, ColocatedSession } from '../../db/colocated.js';
import { type HomeQueryable, SCHEMA } from '../../db/home.js';
import { waitingForOwnLocks } from '../../db/own-locks.js';
import { EMPTY, type Sql, sql } from '../../db/sql.js';
import { quote } from '../../query/problem.js';
import { type Directory, StaleDirectory } from '../definitions/directory.js';
import type { CatalogHolder } from '../definitions/directory-cache.js';
import { type BuiltSet, NEW_VERSION, NO_MEMBERS, type SegmentRow } from '../definitions/segment-row.js';
import { assess, type Assessment, storedSetOf } from '../planning/assessment.js';
import { blueprintOf, signatureOf } from '../planning/blueprint.js';
import { handWrittenSql } from '../planning/hand-written-sql.js';
import { linkTypes, subscriptionsOf } from '../planning/watches.js';
import { claimBuild } from './build-lock.js';
import { checkInputs } from './catch-up.js';
import { measureDrift } from './drift.js';
import { fillMemberTable } from './fill.js';

export interface BuildOutcome {
  /** For a live segment's periodic check: how many rows the old set had wrong. */
  readonly drift: number | null;
}

type Buildable = Exclude<Assessment, { problem: object }>;

export const MEMBER_TABLE_PREFIX = 'members_';

/** One build of one segment. The new table is made and swapped in by a single transaction, so a crash leaves nothing. */
export class Build {
  constructor(
    private readonly database: Colocated,
    private readonly feed: ChangeFeed,
    private readonly catalog: CatalogHolder,
    private readonly directory: Directory,
    private readonly row: SegmentRow,
    private readonly signal: AbortSignal,
  ) {}

  /** Returns undefined if another worker is already building this segment. */
  run(): Promise<BuildOutcome | undefined> {
    const { directory, row, signal } = this;
    const execution = {
      timeoutMs: directory.limits.buildMs,
      signal,
      onCollision: 'fail' as const,
      tags: { resource: row.resource, segment: row.name, task: 'build' },
    };
    return this.database.transaction('READ WRITE', execution, async (session) => {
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
    const { watches, where, carried } = wanted;
    const fingerprint = await this.feed.subscribe(needs, handWrittenSql(segment.resource, watches, where, carried));
    // The rule was resolved against the catalog, which must be no older than the fingerprint.
    await this.catalog.refresh();
    if (this.catalog.current !== this.directory.catalog) throw new StaleDirectory();
    return fingerprint;
  }

  /** Call it after the fill, whose locks keep the tables as it read them. */
  private async checkIntact(session: ColocatedSession, fingerprint: Fingerprint): Promise<void> {
    const intact = await session.query(
      sql`SELECT WHERE ${this.feed.isIntact(sql`${JSON.stringify(fingerprint)}::jsonb`)}`,
    );
    if (intact.length === 0) throw new StaleDirectory();
  }

  private async build(session: ColocatedSession, assessment: Buildable): Promise<BuildOutcome> {
    const { database, feed, directory, row } = this;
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
    const { size, recollated } = await fillMemberTable(
      session,
      blueprintOf(directory, segment, sorts, clock),
      table,
      this.signal,
    );
    await this.checkIntact(session, fingerprint);
    const same = row.built?.signature === built.signature && row.built.fingerprint?.digest === fingerprint.digest;
    const comparable = stored && row.freshness === 'live' && same;
    const drift = comparable
      ? await measureDrift(session, feed, directory, stored, { table, pin: start.pin, clock })
      : null;

    const swap = sql`members_table = ${table.name}, built = ${JSON.stringify({ ...built, recollated })}, subscriptions = ${JSON.stringify(subscriptions)},
        size = ${size}, as_of = started_at, snapshot = ${start.pin}::pg_snapshot, pinned = NULL, clock = ${clock}, drift = ${drift},
        served = greatest(served, ${start.requested}), error = NULL, failures = 0, finished_at = clock_timestamp(),
        build_ms = extract(epoch FROM clock_timestamp() - started_at) * 1000, ${NEW_VERSION}`;
    await waitingForOwnLocks(session, () => this.update(session, swap));
    if (row.freshness === 'scheduled') await feed.publishReset(session, [memberTopic(row.id)]);
    return { drift };
  }
}
