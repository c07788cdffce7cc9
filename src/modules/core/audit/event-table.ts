import type { Queryable } from '../../../db/database.js';
import { EMPTY, raw, sql, type Sql } from '../../../db/sql.js';
import type { EventContent, StoredEvent } from './audit-event.js';
import type { ChainKey } from './chain-key.js';

const PLAIN = raw('action, actor, actor_id, actor_role, request_id, address, resource, reason, signature');

/** A time as it is signed, whatever the session's settings. `to_char` alone would not show a change of era. */
export function isoTime(column: string): Sql {
  return raw(`to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')
    || CASE WHEN ${column} < '0001-01-01Z' THEN ' BC' ELSE '' END`);
}

/** Selects a `StoredEvent`. The driver reads JSON much faster than arrays. */
export const EVENT_COLUMNS = sql`id::text, ${isoTime('occurred_at')} AS occurred_at, ${PLAIN}, to_json(keys) AS keys,
  before::text, after::text, details::text, to_json(sources) AS sources`;

/** Takes the ids first, since a signature that left the id out would also fit a copy of its event. */
export async function signEvents(
  database: Queryable,
  key: ChainKey,
  contents: readonly EventContent[],
): Promise<StoredEvent[]> {
  const ids = await database.query<{ id: string }>(sql`
    SELECT nextval('backroom.audit_events_id_seq')::text AS id FROM generate_series(1, ${contents.length}::integer)`);
  return contents.map((content, index) => {
    const id = ids[index]?.id ?? '';
    return { ...content, id, signature: key.event(id, content) };
  });
}

/** Each event joins the queue for sealing as it commits. With `again`, those already stored are passed over. */
export async function insertEvents(database: Queryable, events: readonly StoredEvent[], again = false): Promise<void> {
  await database.query(sql`
    WITH added AS (
      INSERT INTO backroom.audit_events (id, occurred_at, ${PLAIN}, keys, before, after, details, sources)
      SELECT id, occurred_at, ${PLAIN}, keys, before::json, after::json, details::json, sources
      FROM json_to_recordset(${JSON.stringify(events)}::json) AS e (
        id bigint, occurred_at timestamptz, action text, actor text, actor_id text, actor_role text, request_id text,
        address text, resource text, reason text, signature text, keys text[], before text, after text, details text,
        sources text[])
      ${again ? raw('ON CONFLICT (id) DO NOTHING') : EMPTY}
      RETURNING id)
    INSERT INTO backroom.audit_unsealed SELECT id FROM added`);
}

export async function appendEvents(
  database: Queryable,
  key: ChainKey,
  contents: readonly EventContent[],
): Promise<void> {
  if (contents.length > 0) await insertEvents(database, await signEvents(database, key, contents));
}

export function readEvents(database: Queryable, ids: readonly string[]): Promise<StoredEvent[]> {
  return database.query(sql`
    SELECT ${EVENT_COLUMNS} FROM backroom.audit_events e WHERE e.id = ANY(${ids}::bigint[]) ORDER BY e.id`);
}
