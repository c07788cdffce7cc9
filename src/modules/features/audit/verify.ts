import type { Home, HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import type { StoredEvent } from '../../core/audit/audit-event.js';
import type { ChainKey, ChainLink } from '../../core/audit/chain-key.js';
import { EVENT_COLUMNS } from '../../core/audit/event-table.js';
import { ChainCheck, type ChainFindings } from './chain-check.js';
import type { Checkpoint } from './checkpoint.js';
import { readAnchor, readSealed } from './seal-table.js';

export interface Verification extends ChainFindings {
  /** The chain runs from after `start` to `end`. */
  readonly start: ChainLink;
  readonly end: ChainLink;
}

/** One statement may have to read every id in the log. */
export const LONG_TIMEOUT_MS = 6 * 3_600_000;

/** Runs `work` on the log as it stands at one moment. It changes nothing, so a replica or a backup will do. */
export function inSnapshot<T>(
  home: Home,
  signal: AbortSignal | undefined,
  work: (snapshot: HomeQueryable) => Promise<T>,
): Promise<T> {
  const execution = { timeoutMs: LONG_TIMEOUT_MS, signal, tags: { task: 'audit_verify' } };
  return home.transaction('ISOLATION LEVEL REPEATABLE READ', execution, work);
}

export async function* eventsOutsideSeals(snapshot: HomeQueryable): AsyncGenerator<StoredEvent & { waiting: boolean }> {
  // The planner cannot know how many ids the seals hold, and a nested loop over them would never end.
  await snapshot.query(sql`SET LOCAL enable_nestloop = off`);
  await snapshot.query(sql`
    DECLARE outside NO SCROLL CURSOR FOR SELECT e.id::text FROM backroom.audit_events e
    WHERE NOT EXISTS (SELECT FROM (SELECT unnest(event_ids) AS id FROM backroom.audit_seals) s WHERE s.id = e.id)`);
  await snapshot.query(sql`SET LOCAL enable_nestloop = on`);
  for (;;) {
    const ids = (await snapshot.query<{ id: string | null }>(sql`FETCH 500 FROM outside`)).map(({ id }) => id);
    if (ids.length === 0) break;
    if (ids.includes(null)) throw new Error('The audit log has a row with no id, which was inserted by hand.');
    yield* await snapshot.query<StoredEvent & { waiting: boolean }>(sql`
      SELECT ${EVENT_COLUMNS}, EXISTS (SELECT FROM backroom.audit_unsealed u WHERE u.id = e.id) AS waiting
      FROM backroom.audit_events e WHERE e.id = ANY(${ids}::bigint[])`);
  }
  await snapshot.query(sql`CLOSE outside`);
}

export async function verifyLog(
  snapshot: HomeQueryable,
  key: ChainKey,
  checkpoints: readonly Checkpoint[] = [],
): Promise<Verification> {
  const start = await readAnchor(snapshot, key);
  const check = new ChainCheck(key, start, checkpoints);
  if (!start.genuine) check.fault('altered', '0', 'The record of what was archived was altered.');
  for await (const sealed of readSealed(snapshot)) check.sealed(sealed);
  check.end();
  let last: string | undefined;
  for await (const event of eventsOutsideSeals(snapshot)) {
    check.unsealed(event, event.waiting && event.id !== last);
    last = event.id;
  }
  const gone = await snapshot.query<{ id: string }>(sql`
    SELECT u.id::text FROM backroom.audit_unsealed u
    WHERE NOT EXISTS (SELECT FROM backroom.audit_events e WHERE e.id = u.id) ORDER BY u.id LIMIT 1000`);
  for (const { id } of gone) check.fault('removed', id, `Event ${id} was removed.`);
  return { ...check.findings, start, end: check.head };
}
