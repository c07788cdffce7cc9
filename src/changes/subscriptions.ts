import { tableId } from '../catalog/introspect/schema.js';
import type { SourceName, TableName } from '../catalog/model.js';
import { Problem } from '../query/problem.js';

/** What a segment or a mirror needs to hear about one topic. A topic is a stream of changes, most often one table's. */
export interface Subscription {
  /** Set when everyone's writes to this table are captured, by triggers or by replication. */
  readonly table?: TableName;
  /** Set when the topic is about a table in one of the option `sources`. */
  readonly source?: SourceName;
  /** The columns whose changes matter. Null for all. */
  readonly columns: readonly string[] | null;
  /** The columns that lead from a changed row back to the subscriber's rows. */
  readonly links: readonly string[];
  /** Set when the table is read through a relation, so that one change may touch many rows. */
  readonly related?: true;
}

/** By topic. */
export type Subscriptions = Readonly<Record<string, Subscription>>;

export function capturedTopics(subscriptions: Subscriptions): string[] {
  return Object.keys(subscriptions)
    .filter((topic) => subscriptions[topic]?.table)
    .sort();
}

export function cannotBeLive(reason: string, hint = 'Make the segment `scheduled`.'): Problem {
  return new Problem(422, 'cannot_be_live', `The segment cannot be live: ${reason}.`, { hint });
}

/** One subscription for each topic, covering all that these ask of it. */
export function mergeSubscriptions(
  entries: readonly (readonly [string, Subscription])[],
): Record<string, Subscription> {
  const union = (a: readonly string[], b: readonly string[]): string[] => [...new Set([...a, ...b])].sort();
  const merged = new Map<string, Subscription>();
  for (const [topic, next] of entries) {
    const known = merged.get(topic) ?? next;
    const { columns, links } = known;
    merged.set(topic, {
      ...known,
      ...next,
      links: union(links, next.links),
      columns: columns && next.columns && union(columns, next.columns),
    });
  }
  return Object.fromEntries(merged);
}

/**
 * The topic under which a table's changes are logged. With `captured`, it is the one for everyone's
 * writes, for live segments. Otherwise it is the one where Backroom logs its own writes, for scheduled segments.
 */
export function tableTopic(table: TableName, captured: boolean): string {
  return captured ? tableId(table) : `written ${tableId(table)}`;
}

/** The topic under which a segment logs the keys that join or leave it, for the segments built on it. */
export function memberTopic(segmentId: number): string {
  return `members ${segmentId}`;
}
