import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import type { Subscription } from '../subscriptions.js';
import { takeApartFingerprint } from './fingerprint.js';
import { inspectPublication } from './publication.js';

/** A table as the stream names it: the watched one, a partition or a child. */
export interface SentRelation {
  readonly oid: number;
  /** Quoted and qualified. */
  readonly name: string;
  /** The tables that hold its rows. There are several if partitions are published by their root. */
  readonly leaves: readonly number[];
  /** The columns whose old values the stream tells. Null for all. */
  readonly identity: readonly string[] | null;
  /** Whether those tell its rows apart. Partitions with a key each, published by a root with none, may repeat one. */
  readonly keyed: boolean;
}

/** How the changes to one watched table arrive. */
export interface TableShape {
  /** Quoted and qualified. */
  readonly name: string;
  /** The SQL type of each column. */
  readonly types: ReadonlyMap<string, string>;
  /** The table, its partitions and its children. */
  readonly family: readonly number[];
  readonly relations: readonly SentRelation[];
  /** Changes if the stream may have missed some of its rows. */
  readonly version: string;
  /** The links to keep at home, each with a version that changes if the values kept may be wrong. */
  readonly copied: ReadonlyMap<string, string>;
}

/** What the consumer logs for one topic. */
export interface FollowedTable {
  readonly topic: string;
  readonly subscription: Subscription;
  readonly shape: TableShape;
  /** By column, the ID of its copy in `backroom.feed_links`. */
  readonly copies: ReadonlyMap<string, number>;
  /** The links that a subscriber may rely on. The copies of the others are still being filled. */
  promised: ReadonlySet<string>;
}

interface Keys {
  readonly oid: number;
  readonly identity: string[] | null;
  readonly unique: string[][];
}

function readKeys(source: Source, oids: readonly number[]): Promise<Keys[]> {
  const columns = sql`
    SELECT attname::text FROM pg_attribute
    WHERE attrelid = c.oid AND attnum = ANY((indkey::int2[])[0:indnkeyatts - 1]) ORDER BY attname`;
  return source.query<Keys>(sql`
    SELECT oid, CASE WHEN relreplident <> 'f' THEN coalesce((
        SELECT ARRAY(${columns}) FROM pg_index
        WHERE indrelid = c.oid AND CASE relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END), '{}') END AS identity,
      (SELECT coalesce(json_agg(ARRAY(${columns})), '[]') FROM pg_index
       WHERE indrelid = c.oid AND indisunique AND indisvalid AND indimmediate AND indpred IS NULL AND indexprs IS NULL) AS unique
    FROM pg_class c WHERE oid = ANY(${oids}::oid[])`);
}

/** What is sent of an old row depends on the partition that held it, even where the root's name is on it. */
function sharedIdentity(leaves: readonly Keys[]): string[] | null {
  const [first, ...others] = leaves.flatMap(({ identity }) => (identity ? [identity] : []));
  return first?.filter((column) => others.every((identity) => identity.includes(column))) ?? null;
}

export function needsCopy({ identity, keyed }: SentRelation, column: string): boolean {
  return identity !== null && keyed && !identity.includes(column);
}

/** Throws if the table is gone. A link that is gone is left to the fingerprints of those who rely on it. */
export async function inspectShape(source: Source, topic: string, { table, links }: Subscription): Promise<TableShape> {
  const only = (columns: string[]): Record<string, Subscription> => ({ [topic]: { table, columns, links: [] } });
  const versionOf = async (columns: string[]): Promise<string> =>
    (await takeApartFingerprint(source, only(columns), '')).digest;
  const version = await versionOf([]);
  const { publisher, followed } = await inspectPublication(source, only([]));
  const family = followed.map(({ oid }) => oid);
  const keys = await readKeys(source, family);
  const stored = followed.filter(({ kind }) => kind === 'r');
  const senders = publisher.viaRoot ? followed.filter((one) => one.published && !one.ancestorPublished) : stored;
  const relations = senders.map(({ oid, name }): SentRelation => {
    const leaves = stored.filter((leaf) => leaf.oid === oid || leaf.ancestors.includes(oid)).map((leaf) => leaf.oid);
    const identity = sharedIdentity(keys.filter((one) => leaves.includes(one.oid)));
    const { unique = [] } = keys.find((one) => one.oid === oid) ?? {};
    const keyed = unique.some((columns) => columns.every((column) => identity?.includes(column)));
    return { oid, name, leaves, identity, keyed };
  });
  const types = new Map(Object.entries(followed[0]?.columns ?? {}).map(([column, { type }]) => [column, type]));
  const copied = new Map<string, string>();
  for (const link of links) {
    if (types.has(link) && relations.some((relation) => needsCopy(relation, link)))
      copied.set(link, await versionOf([link]));
  }
  return { name: followed[0]?.name ?? topic, types, family, relations, version, copied };
}
