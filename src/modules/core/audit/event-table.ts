import type { TextRow } from '../../../db/database.js';
import type { HomeQueryable, HomeSession } from '../../../db/home.js';
import { EMPTY, isoTime, raw, sql } from '../../../db/sql.js';
import type { EventContent, StoredEvent } from './audit-event.js';
import type { ChainKey } from './chain-key.js';

const PLAIN_NAMES = [
  ...['action', 'actor', 'actor_id', 'actor_role', 'credential_kind', 'credential_id', 'credential_name'],
  ...['request_id', 'address', 'resource', 'reason', 'signature'],
];
const PLAIN = raw(PLAIN_NAMES.join(', '));
const NAMES = ['id', 'occurred_at', ...PLAIN_NAMES, 'keys', 'before', 'after', 'details', 'sources', 'related'];
const ARRAYS = ['keys', 'sources', 'related'];

/** Selects a `StoredEvent`, in the order of `NAMES`. JSON is read much faster than arrays. */
export const EVENT_COLUMNS = sql`id::text, ${isoTime('occurred_at')} AS occurred_at, ${PLAIN}, to_json(keys) AS keys,
  before::text, after::text, details::text, to_json(sources) AS sources, to_json(related) AS related`;

/** The condition of the partial index `audit_events_history_idx`. A query by `keys` uses that index if it has this too. */
export const NOT_A_READ = raw(
  `action NOT IN ('record.list', 'record.related', 'record.read', 'export', 'export.rows')`,
);

export async function reserveIds(home: HomeQueryable, count: number): Promise<string[]> {
  const rows = await home.query<{ id: string }>(sql`
    SELECT nextval('backroom.audit_events_id_seq')::text AS id FROM generate_series(1, ${count}::integer)`);
  return rows.map(({ id }) => id);
}

/**
 * Reserves the IDs before signing, because a signature that left out the ID would also be valid for a copy of the
 * event.
 */
export async function signEvents(
  home: HomeQueryable,
  key: ChainKey,
  contents: readonly EventContent[],
): Promise<StoredEvent[]> {
  const ids = await reserveIds(home, contents.length);
  return contents.map((content, index) => {
    const id = ids[index] ?? '';
    return { ...content, id, signature: key.event(id, content) };
  });
}

/**
 * Inserts the events and queues them for sealing, in one statement. `again` is for a retry: it skips those already
 * stored.
 */
export async function insertEvents(home: HomeQueryable, events: readonly StoredEvent[], again = false): Promise<void> {
  await home.query(sql`
    WITH added AS (
      INSERT INTO backroom.audit_events (id, occurred_at, ${PLAIN}, keys, before, after, details, sources, related)
      SELECT id, occurred_at, ${PLAIN}, keys, before::json, after::json, details::json, sources, related
      FROM json_to_recordset(${JSON.stringify(events)}::json) AS e (
        id bigint, occurred_at timestamptz, ${raw(PLAIN_NAMES.map((name) => `${name} text`).join(', '))},
        keys text[], before text, after text, details text, sources text[], related text[])
      ${again ? raw('ON CONFLICT (id) DO NOTHING') : EMPTY}
      RETURNING id)
    INSERT INTO backroom.audit_unsealed SELECT id FROM added`);
}

/** About how much memory an event takes. */
export function sizeOf({ keys, related, reason, before, after, details }: EventContent): number {
  const texts = [reason, before, after, details].reduce((size, text) => size + (text?.length ?? 0), 500);
  return [...(keys ?? []), ...(related ?? [])].reduce((size, key) => size + key.length + 24, texts);
}

/** Events are copied several times on their way into a statement, so one statement takes only so many. */
const STATEMENT_BYTES = 4 * 1024 * 1024;

/** The first events, as many as one statement should store, and at least one. */
export function firstBatch(contents: readonly EventContent[]): EventContent[] {
  let bytes = 0;
  const end = contents.findIndex((content, at) => (bytes += sizeOf(content)) > STATEMENT_BYTES && at > 0);
  return contents.slice(0, end < 0 ? undefined : end);
}

export async function appendEvents(
  home: HomeQueryable,
  key: ChainKey,
  contents: readonly EventContent[],
): Promise<void> {
  for (let rest = contents; rest.length > 0;) {
    const batch = firstBatch(rest);
    await insertEvents(home, await signEvents(home, key, batch));
    rest = rest.slice(batch.length);
  }
}

function toEvent(row: TextRow): StoredEvent {
  const event: Record<string, unknown> = {};
  NAMES.forEach((name, at) => {
    const text = row[at] ?? null;
    event[name] = text !== null && ARRAYS.includes(name) ? JSON.parse(text) : text;
  });
  return event as unknown as StoredEvent;
}

/**
 * The events that have these ids, in the same order, a few at a time. An event of any size is read, since the chain
 * cannot leave one out. Send nothing else on the connection until the last has come.
 */
export async function* readEvents(home: HomeSession, ids: readonly string[]): AsyncGenerator<StoredEvent> {
  // The inner query sorts the rows while their large values are still only pointers.
  const statement = sql`
    SELECT ${EVENT_COLUMNS} FROM (
      SELECT e.* FROM unnest(${ids}::bigint[]) WITH ORDINALITY AS wanted (id, place)
      JOIN backroom.audit_events e USING (id) WHERE e.id = ANY(${ids}::bigint[]) ORDER BY place OFFSET 0) e`;
  for await (const { rows } of home.pieces(statement, Infinity)) for (const row of rows) yield toEvent(row);
}
