import { hash } from 'node:crypto';
import type { Queryable, TextRow } from '../../db/database.js';
import type { Home } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import { EMPTY, identifier, join, raw, type Sql, sql } from '../../db/sql.js';
import { NARROW_PIECE } from '../../db/text-query.js';
import { needsCopy, type SentRelation, type TableShape } from './followed-table.js';
import type { Lease } from './lease.js';

// With the default replica identity, an update or a delete does not tell which parent a row had. So the home keeps a copy
// of each such link column, in `backroom.feed_links`, by a hash of the row's key.

/** Where one row's link is kept. It is text for the reason that `RowChange` is a class. */
export type Place = `${number} ${number} ${string}`;

/** A link as JSON: a string, or `null`. It is undefined where the value is not known. */
export type Link = string | undefined;

type Kept = readonly [place: Place, link?: Link];

export const placeAt = (copy: number, relation: number, key: string): Place => `${copy} ${relation} ${key}`;

/** More would make a text so long that V8 keeps it until a full collection. */
const COPIED_AT_ONCE = 1000;
const DELETED_AT_ONCE = 20_000;
const FILL_MS = 3_600_000;
const TRIM_MS = 1000;

/**
 * A key may be too long for an index, so 128 bits of its hash stand for it. A number stands for itself, so that a table
 * is copied in about the order of the index.
 */
export function hashKey(values: readonly (string | null)[]): string {
  const [first] = values;
  if (values.length === 1 && first && /^[1-9]\d{0,18}$/.test(first)) return first.padStart(32, '0');
  return hash('sha256', JSON.stringify(values)).slice(0, 32);
}

/** As JSON, which is written several times as fast as the driver writes arrays. */
function given(rows: Iterable<Kept>): Sql {
  const json = `[${Array.from(rows, ([place, link]) => JSON.stringify({ place, link })).join()}]`;
  return sql`(
    SELECT split_part(place, ' ', 1)::integer, split_part(place, ' ', 2)::oid, split_part(place, ' ', 3)::uuid, link, n
    FROM ROWS FROM (json_to_recordset(${json}) AS (place text, link text)) WITH ORDINALITY sent(place, link, n)
  ) given(copy, relation, key, link, n)`;
}

const givenPlaces = (places: Iterable<Place>): Sql => given(Array.from(places, (place) => [place]));

// `LIMIT` keeps each of these to one look in the index, whatever the plan was made for.
const found = (column: Sql): Sql => sql`(
  SELECT ${column} FROM backroom.feed_links kept
  WHERE (kept.copy, kept.relation, kept.key) = (given.copy, given.relation, given.key) LIMIT 1)`;

/** In the order of `places`. */
export async function readLinks(home: Queryable, places: readonly Place[]): Promise<Link[]> {
  if (places.length === 0) return [];
  const rows = await home.query<{ link: string | null }>(
    sql`SELECT ${found(sql`link`)} AS link FROM ${givenPlaces(places)} ORDER BY n`,
  );
  return rows.map(({ link }) => link ?? undefined);
}

const insert = (rows: Iterable<Kept>): Sql =>
  sql`INSERT INTO backroom.feed_links SELECT copy, relation, key, link FROM held, ${given(rows)}`;

/** For `Lease.write`. */
export function keepLinks(rows: Iterable<Kept>): Sql {
  return sql`${insert(rows)} ON CONFLICT (copy, relation, key) DO UPDATE SET link = excluded.link`;
}

/** For `Lease.write`. */
export function forgetLinks(places: Iterable<Place>): Sql {
  return sql`DELETE FROM backroom.feed_links WHERE ctid = ANY(ARRAY(SELECT ${found(sql`ctid`)} FROM held, ${givenPlaces(places)}))`;
}

function deleteChunk(where: Sql): Sql {
  return sql`DELETE FROM backroom.feed_links
    WHERE ctid = ANY(ARRAY(SELECT ctid FROM backroom.feed_links WHERE ${where} LIMIT ${DELETED_AT_ONCE}))`;
}

/** After a `TRUNCATE`. */
export async function forgetRelation(lease: Lease, copy: number, relation: number): Promise<void> {
  const where = sql`copy = ${copy} AND relation = ${relation}::oid`;
  const also = [sql`${deleteChunk(where)} AND EXISTS (SELECT FROM held)`];
  const any = sql`EXISTS (SELECT FROM backroom.feed_links WHERE ${where}) AS found`;
  while ((await lease.write<{ found: boolean }>({ also }, any)).found);
}

/** One read for all the relations that have the same key. It goes through the watched table, on which the grants are. */
function scansFor(shape: TableShape, column: string): { select: Sql; relations: SentRelation[] }[] {
  const scans = new Map<string, { select: Sql; relations: SentRelation[] }>();
  for (const relation of shape.relations.filter((one) => needsCopy(one, column))) {
    const key = relation.identity ?? [];
    const from = key.every((part) => shape.types.has(part)) ? shape.name : relation.name;
    const holder = shape.family.length > 1 ? sql`, tableoid` : EMPTY;
    const select = sql`SELECT ${join([column, ...key].map((name) => identifier(name)))}${holder} FROM ${raw(from)}`;
    const name = JSON.stringify([from, key]);
    scans.set(name, { select, relations: [...(scans.get(name)?.relations ?? []), relation] });
  }
  return [...scans.values()];
}

/**
 * Copies a column that the stream is already keeping up. What the stream has written stays. What this adds may be ahead of
 * the stream, but only by transactions that are visible now, and a subscriber that comes later has seen those anyway.
 */
export async function fillCopy(
  source: Source,
  lease: Lease,
  { shape, column, copy }: { shape: TableShape; column: string; copy: number },
  signal: AbortSignal,
): Promise<void> {
  const execution = { timeoutMs: FILL_MS, signal, onCollision: 'fail' as const, tags: { task: 'links' } };
  for (const { select, relations } of scansFor(shape, column)) {
    const byLeaf = new Map(relations.flatMap((one) => one.leaves.map((leaf) => [String(leaf), one])));
    // One at a time, so that none of them outlives a collection.
    const keep = function* (rows: readonly TextRow[]): Generator<Kept> {
      for (const [value, ...key] of rows) {
        const relation = shape.family.length > 1 ? byLeaf.get(key.pop() ?? '') : relations[0];
        if (relation) yield [placeAt(copy, relation.oid, hashKey(key)), JSON.stringify(value)];
      }
    };
    await source.transaction('READ ONLY', execution, async (session) => {
      for await (const { rows } of session.pieces(select, undefined, NARROW_PIECE)) {
        for (let start = 0; start < rows.length; start += COPIED_AT_ONCE) {
          const chunk = keep(rows.slice(start, start + COPIED_AT_ONCE));
          await lease.write({ also: [sql`${insert(chunk)} ON CONFLICT DO NOTHING`] });
        }
      }
    });
  }
}

/** Deletes the copies that no consumer keeps up. What takes too long is left for the next round. */
export async function trimCopies(home: Home): Promise<void> {
  const deadline = performance.now() + TRIM_MS;
  const unused = await home.query<{ copy: number }>(sql`
    WITH RECURSIVE stored(copy) AS (
      SELECT min(copy) FROM backroom.feed_links
      UNION ALL SELECT (SELECT min(copy) FROM backroom.feed_links WHERE copy > stored.copy) FROM stored WHERE copy IS NOT NULL)
    SELECT copy FROM stored
    WHERE copy IS NOT NULL AND NOT EXISTS (SELECT FROM backroom.feeds WHERE copy = ANY(copies) AND expires_at > now())`);
  for (const { copy } of unused) {
    const statement = sql`WITH gone AS (${deleteChunk(sql`copy = ${copy}`)} RETURNING 1) SELECT FROM gone LIMIT 1`;
    while (performance.now() < deadline && (await home.query(statement)).length > 0);
  }
}
