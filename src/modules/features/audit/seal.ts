import type { Home, HomeQueryable, HomeSession } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import type { ChainKey } from '../../core/audit/chain-key.js';
import { readEvents } from '../../core/audit/event-table.js';
import { headOfChain } from './seal-table.js';

export const EVENTS_PER_SEAL = 500;

/**
 * Only those who extend or cut the chain take this lock. Writers of events never do. The setting tells the queue's
 * trigger that this version knows how events are signed.
 */
export async function lockChain(transaction: HomeQueryable): Promise<void> {
  await transaction.query(sql`
    SELECT pg_advisory_xact_lock(hashtextextended('backroom.audit_seal', 0)), set_config('backroom.audit_format', '3', true)`);
}

async function sealOnce(transaction: HomeSession, key: ChainKey): Promise<{ taken: number; refused: string[] }> {
  await lockChain(transaction);
  // An id is in the queue from the moment that its event commits, so the order of commits does not matter.
  const taken = await transaction.query<{ id: string }>(sql`
    WITH taken AS (
      DELETE FROM backroom.audit_unsealed
      WHERE id = ANY(ARRAY(SELECT id FROM backroom.audit_unsealed ORDER BY id LIMIT ${EVENTS_PER_SEAL})) RETURNING id)
    SELECT id::text FROM taken ORDER BY taken.id`);
  if (taken.length === 0) return { taken: 0, refused: [] };
  const previous = await headOfChain(transaction, key);
  const ids = taken.map(({ id }) => id);
  const refused: string[] = [];
  const signatures = new Map<string, string | null>();
  // A forged event is left out of the seal, and the ID of a deleted one is kept in it. Verification then reports both.
  for await (const event of readEvents(transaction, ids)) {
    if (event.signature !== key.event(event.id, event)) refused.push(event.id);
    signatures.set(event.id, event.signature);
  }
  const seal = {
    number: previous.number + 1,
    sealed_at: new Date().toISOString().replace('Z', '000Z'),
    event_ids: ids.filter((id) => !refused.includes(id)),
  };
  if (seal.event_ids.length > 0) {
    const hash = key.seal(
      previous,
      seal,
      seal.event_ids.map((id) => signatures.get(id) ?? null),
    );
    await transaction.query(sql`
      INSERT INTO backroom.audit_seals VALUES (${seal.number}, ${seal.sealed_at}, ${seal.event_ids}, ${hash})`);
  }
  return { taken: ids.length, refused };
}

/** Seals the events that are waiting. Gives the ids of those that it refused, because they are not signed by `key`. */
export async function sealEvents(home: Home, key: ChainKey, signal?: AbortSignal): Promise<string[]> {
  const execution = { timeoutMs: 60_000, signal, tags: { task: 'audit_seal' } };
  const refused: string[] = [];
  for (;;) {
    const round = await home.transaction('READ WRITE', execution, (transaction) => sealOnce(transaction, key));
    refused.push(...round.refused);
    if (round.taken < EVENTS_PER_SEAL) return refused;
  }
}
