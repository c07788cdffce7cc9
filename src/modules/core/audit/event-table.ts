import type { HomeQueryable } from '../../../db/home.js';
import { EMPTY, isoTime, raw, sql } from '../../../db/sql.js';
import type { EventContent, StoredEvent } from './audit-event.js';
import type { ChainKey } from './chain-key.js';

const PLAIN = raw('action, actor, actor_id, actor_role, request_id, address, resource, reason, signature');

/** Selects a `StoredEvent`. The driver reads JSON much faster than arrays. */
export const EVENT_COLUMNS = sql`id::text, ${isoTime('occurred_at')} AS occurred_at, ${PLAIN}, to_json(keys) AS keys,
  before::text, after::text, details::text, to_json(sources) AS sources`;

/**
 * Reserves the IDs before signing, because a signature that left out the ID would also be valid for a copy of the
 * event.
 */
export async function signEvents(
  home: HomeQueryable,
  key: ChainKey,
  contents: readonly EventContent[],
): Promise<StoredEvent[]> {
  const ids = await home.query<{ id: string }>(sql`
    SELECT nextval('backroom.audit_events_id_seq')::text AS id FROM generate_series(1, ${contents.length}::integer)`);
  return contents.map((content, index) => {
    const id = ids[index]?.id ?? '';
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
  home: HomeQueryable,
  key: ChainKey,
  contents: readonly EventContent[],
): Promise<void> {
  if (contents.length > 0) await insertEvents(home, await signEvents(home, key, contents));
}

export function readEvents(home: HomeQueryable, ids: readonly string[]): Promise<StoredEvent[]> {
  return home.query(sql`
    SELECT ${EVENT_COLUMNS} FROM backroom.audit_events e WHERE e.id = ANY(${ids}::bigint[]) ORDER BY e.id`);
}
