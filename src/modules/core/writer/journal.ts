import type { Field, Resource, TableName } from '../../../catalog/model.js';
import type { RowImage } from '../../../catalog/row-image.js';
import type { ChangeFeed } from '../../../changes/feed.js';
import { tableTopic } from '../../../changes/subscriptions.js';
import { onBoth } from '../../../db/colocated.js';
import type { HomeQueryable } from '../../../db/home.js';
import type { SourceSession } from '../../../db/source.js';
import { identifier, join, type Sql, sql } from '../../../db/sql.js';
import { stringifyExactJson, type Value } from '../../../query/exact-json.js';
import { encodeKey } from '../../../query/record-key.js';
import type { Directory } from '../../../segments/definitions/directory.js';
import type { SegmentRow } from '../../../segments/definitions/segment-row.js';
import { linkColumnsOf, storedSetOf } from '../../../segments/planning/assessment.js';
import { select } from '../../../stores/postgres/compile/list.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { type AuditEvent, contentOf } from '../audit/audit-event.js';
import type { AuditLog } from '../audit/audit-log.js';
import type { Effect } from '../pending/effect.js';
import type { StagedWrite } from '../pending/staged-write.js';
import { valuesOf } from '../reader/presenting/present.js';
import { once, onceApart } from '../saves/idempotency.js';

/**
 * Everything that a write records in the home: audit events, and changes for segments. It commits and rolls back
 * together with the write, savepoints included.
 */
export interface Journal {
  /** For reading the home. Change it through `onCommit` alone, since this need not be a transaction. */
  readonly home: HomeQueryable;
  /**
   * Keeps other writes from the work of this name until this one has committed or rolled back, and the home shows it. It
   * is for a source apart, where no lock at home lasts that long. Call it first: the write may be started again here.
   */
  claim(name: string): Promise<void>;
  /** A feature's own record of the write, such as a run's results. Gives what `apply` does, if that can run at once. */
  onCommit<Data, Result>(effect: Effect<Data, Result>, data: Data): Promise<Result | undefined>;
  /** Makes a change once for the request's `Idempotency-Key`, as the function `once` does. Call it first. */
  once<Outcome>(change: () => Promise<Outcome>, content?: unknown): Promise<Outcome>;
  audit(events: readonly AuditEvent[]): Promise<void>;
  /**
   * Publishes these rows to the feed, so that scheduled segments, which have no triggers, show our own writes at once.
   * Call it before rows are changed or deleted, and after they are changed or created.
   */
  noteRows(resource: Resource, rows: readonly Pick<RowImage, 'key'>[]): Promise<void>;
  /** The same for rows added to or removed from a join table, each given as the text of its linking columns. */
  noteLinks(table: TableName, rows: readonly Readonly<Record<string, string>>[]): Promise<void>;
}

/** What a journal needs to know of its write. */
export interface JournalParts {
  readonly session: SourceSession;
  readonly request: RequestContext;
  readonly directory: Directory;
  /** Completes the events, or drops those of a dry run. */
  readonly stamp: (events: readonly AuditEvent[]) => readonly AuditEvent[];
}

/** Selects the link columns of each of these rows, as JSON. */
function selectLinks(directory: Directory, resource: Resource, rows: readonly Pick<RowImage, 'key'>[]): Sql {
  const { from, where } = select({ resource, where: { kind: 'keys', keys: rows.map(({ key }) => key) } });
  const links = join(linkColumnsOf(directory, resource).map((column) => identifier(from.root.alias, column)));
  return sql`SELECT to_jsonb(links) FROM (SELECT ${links} FROM ${from.toSql()} WHERE ${where}) links`;
}

/**
 * One row is noted only if a scheduled segment may read its table. Work on many rows can outlast the making of a segment,
 * and so notes them all.
 */
function isWorthNoting(directory: Directory, { table }: Resource, { length }: readonly unknown[]): boolean {
  const topic = tableTopic(table, false);
  // One that has yet to be built has not said what it reads.
  const mayRead = (row: SegmentRow): boolean =>
    topic in row.subscriptions || (row.freshness === 'scheduled' && !storedSetOf(directory, row));
  return length > 1 || (length === 1 && [...directory.rows.values()].some(mayRead));
}

/** The journal for a source that is also the home: everything goes into the write's own transaction. */
export function colocatedJournal(parts: JournalParts, feed: ChangeFeed, log: AuditLog): Journal {
  const { request, directory, stamp } = parts;
  const session = onBoth(parts.session);
  const publish = async (table: TableName, links: Sql): Promise<void> => {
    await session.query(feed.publish(tableTopic(table, false), links));
  };
  return {
    home: session,
    claim: () => Promise.resolve(),
    onCommit: (effect, data) => effect.apply(session, data),
    once: (change, content) => once(session, request, change, content),
    audit: (events) => log.record(session, request, stamp(events)),
    async noteRows(resource, rows) {
      if (isWorthNoting(directory, resource, rows))
        await publish(resource.table, selectLinks(directory, resource, rows));
    },
    noteLinks: (table, rows) => publish(table, sql`SELECT jsonb_array_elements(${JSON.stringify(rows)})`),
  };
}

/** The journal for a source apart: everything is staged, and takes effect when the write is settled. */
export function stagedJournal(parts: JournalParts, home: HomeQueryable, staged: StagedWrite): Journal {
  const { session, request, directory, stamp } = parts;
  const publish = (table: TableName, links: readonly string[]): Promise<void> =>
    staged.add([{ notice: { topic: tableTopic(table, false), links } }]);
  return {
    home,
    claim: (name) => staged.claim(name),
    onCommit: ({ name }, data) => staged.add([{ effect: { name, data } }]).then(() => undefined),
    once: (change, content) => onceApart(home, staged, request, change, content),
    audit: (events) => staged.add(stamp(events).map((event) => ({ event: contentOf(request, event) }))),
    async noteRows(resource, rows) {
      if (!isWorthNoting(directory, resource, rows)) return;
      const found = await session.query<{ links: string }>(
        sql`SELECT links::text FROM (${selectLinks(directory, resource, rows)}) noted(links)`,
      );
      await publish(
        resource.table,
        found.map(({ links }) => links),
      );
    },
    noteLinks: (table, rows) =>
      publish(
        table,
        rows.map((row) => JSON.stringify(row)),
      ),
  };
}

function differs(a: Value | undefined, b: Value | undefined): boolean {
  return a !== b && (typeof a !== 'object' || stringifyExactJson(a) !== stringifyExactJson(b ?? null));
}

/**
 * The audit event for a row that was created, deleted or changed. It uses the row as read back from the database, so it
 * includes what triggers did. An update lists the fields that changed, and those in `always`.
 */
export function changeEvent(
  { name }: Resource,
  before: RowImage | undefined,
  after: RowImage | undefined,
  always: readonly Field[] = [],
): AuditEvent[] {
  const about = { resource: name, keys: [encodeKey((before ?? after)?.key ?? [])] };
  if (!before) return after ? [{ ...about, action: 'record.create', after: valuesOf(after) }] : [];
  if (!after) return [{ ...about, action: 'record.delete', before: valuesOf(before) }];
  const changed = [...after.values]
    .filter(([field, value]) => always.includes(field) || differs(before.values.get(field), value))
    .map(([field]) => field);
  if (changed.length === 0) return [];
  return [{ ...about, action: 'record.update', before: valuesOf(before, changed), after: valuesOf(after, changed) }];
}
