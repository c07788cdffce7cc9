import { randomBytes } from 'node:crypto';
import { memberSource, qualified } from '../../changes/topics.js';
import { installCapture } from '../../changes/triggers/capture.js';
import {
  capturedSources,
  captureState,
  checkCapturable,
  inspectCapture,
  partitionState,
  type Subscriptions,
} from '../../changes/triggers/captured-tables.js';
import { logReset } from '../../changes/triggers/change-log.js';
import type { Database, Queryable, Session } from '../../db/database.js';
import { EMPTY, type Sql, sql } from '../../db/sql.js';
import { quote } from '../../query/problem.js';
import type { Directory } from '../definitions/directory.js';
import { type BuiltSet, NEW_VERSION, NO_MEMBERS, SCHEMA, type SegmentRow } from '../definitions/segment-row.js';
import { assess, type Assessment, storedSetOf } from '../planning/assessment.js';
import { type Blueprint, blueprintOf, signatureOf } from '../planning/blueprint.js';
import { mergeSubscriptions, subscriptionsOf } from '../planning/watches.js';
import { claimBuild } from './build-lock.js';
import { checkInputs, StaleDirectory } from './catch-up.js';
import { measureDrift } from './drift.js';
import { fillMemberTable } from './fill.js';

export interface BuildOutcome {
  /** For a live segment's periodic check: how many rows the old set had wrong. */
  readonly drift: number | null;
}

type Sound = Exclude<Assessment, { problem: object }>;

export const MEMBER_TABLE_PREFIX = 'members_';

export async function linkTypes(
  database: Queryable,
  { watches }: Pick<Blueprint, 'watches'>,
): Promise<BuiltSet['linkTypes']> {
  const tables = await inspectCapture(database, [...new Set(watches.map(({ table }) => qualified(table)))]);
  const types: Record<string, Record<string, string>> = {};
  for (const { source, table, links } of watches) {
    const { columns = {} } = tables.find((relation) => relation.source === qualified(table)) ?? {};
    types[source] = {
      ...types[source],
      ...Object.fromEntries(Object.entries(columns).filter(([name]) => links.includes(name))),
    };
  }
  return types;
}

async function captureOf(
  database: Queryable,
  subscriptions: Subscriptions,
): Promise<Pick<BuiltSet, 'capture' | 'partitions'>> {
  const sources = capturedSources(subscriptions);
  if (sources.length === 0) return { capture: null, partitions: null };
  const relations = await inspectCapture(database, sources);
  const parents = [...new Set(relations.filter(({ kind }) => kind === 'p').map(({ source }) => source))];
  const partitions = parents.length > 0 ? { parents, state: await partitionState(database, parents) } : null;
  return { capture: captureState(relations, subscriptions), partitions };
}

/** One build of one segment. The new table is made and swapped in by a single transaction, so a crash leaves nothing. */
export class Build {
  constructor(
    private readonly database: Database,
    private readonly directory: Directory,
    private readonly row: SegmentRow,
    private readonly signal: AbortSignal,
  ) {}

  /** Gives nothing if another worker is at it. */
  run(): Promise<BuildOutcome | undefined> {
    const { directory, row, signal } = this;
    const execution = {
      timeoutMs: directory.limits.buildMs,
      signal,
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
  private async update<Row extends object>(database: Queryable, changes: Sql, returning = sql`id`): Promise<Row> {
    const { id, revision, members_table: table } = this.row;
    const [updated] = await database.query<Row>(sql`
      UPDATE backroom.segments SET ${changes}
      WHERE id = ${id} AND revision = ${revision} AND (members_table IS NULL OR members_table = ${table}) RETURNING ${returning}`);
    if (!updated) throw new StaleDirectory();
    return updated;
  }

  /** Starts the logging of all that the new set will follow, without stopping what the old one still does. */
  private async subscribe({ wanted, stored }: Sound): Promise<void> {
    const needs = subscriptionsOf(wanted.watches);
    await checkCapturable(this.database, needs);
    const both = mergeSubscriptions([
      ...Object.entries(needs),
      ...(stored ? Object.entries(this.row.subscriptions) : []),
    ]);
    await this.update(
      this.database,
      sql`subscriptions = ${JSON.stringify(both)}, ${stored ? EMPTY : sql`${NO_MEMBERS}, `}${NEW_VERSION}`,
    );
    await installCapture(this.database, capturedSources(needs));
  }

  private async build(session: Session, assessment: Sound): Promise<BuildOutcome> {
    const { database, directory, row } = this;
    const { segment, sorts, wanted, stored } = assessment;
    await this.subscribe(assessment);
    // Committed before the table is filled: the changes that this snapshot does not see are kept, and applied after.
    const start = await this.update<{ pin: string; requested: number }>(
      database,
      sql`pinned = pg_current_snapshot(), started_at = now()`,
      sql`pinned::text AS pin, requested`,
    );
    await checkInputs(session, wanted);
    const subscriptions = subscriptionsOf(wanted.watches);
    const built: BuiltSet = {
      signature: signatureOf(wanted),
      sorts,
      linkTypes: await linkTypes(session, wanted),
      ...(await captureOf(session, subscriptions)),
    };

    const clock = new Date();
    const table = { schema: SCHEMA, name: `${MEMBER_TABLE_PREFIX}${row.id}_${randomBytes(5).toString('hex')}` };
    const size = await fillMemberTable(session, blueprintOf(directory, segment, sorts, clock), table, this.signal);
    const comparable = stored && row.freshness === 'live' && row.built?.signature === built.signature;
    const drift = comparable ? await measureDrift(session, directory, stored, { table, pin: start.pin, clock }) : null;

    await this.update(
      session,
      sql`members_table = ${table.name}, built = ${JSON.stringify(built)}, subscriptions = ${JSON.stringify(subscriptions)},
        size = ${size}, as_of = started_at, snapshot = ${start.pin}::pg_snapshot, pinned = NULL, clock = ${clock}, drift = ${drift},
        served = greatest(served, ${start.requested}), error = NULL, failures = 0, finished_at = clock_timestamp(),
        build_ms = extract(epoch FROM clock_timestamp() - started_at) * 1000, ${NEW_VERSION}`,
    );
    if (row.freshness === 'scheduled') await logReset(session, [memberSource(row.id)]);
    return { drift };
  }
}
