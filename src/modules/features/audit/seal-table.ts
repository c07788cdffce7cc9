import type { HomeQueryable } from '../../../db/home.js';
import { EMPTY, isoTime, sql } from '../../../db/sql.js';
import type { StoredEvent } from '../../core/audit/audit-event.js';
import { type ChainKey, type ChainLink, ORIGIN, type Seal } from '../../core/audit/chain-key.js';
import { readEvents } from '../../core/audit/event-table.js';

/** A seal, and those of its events that were found. */
export interface Sealed {
  readonly seal: Seal;
  readonly events: readonly StoredEvent[];
}

/** Where the chain in the database starts: after the last seal that was archived. */
export interface Anchor extends ChainLink {
  readonly genuine: boolean;
}

const EVENTS_AT_ONCE = 500;
const SEAL_COLUMNS = sql`number::float8, ${isoTime('sealed_at')} AS sealed_at, to_json(event_ids::text[]) AS event_ids, hash`;

export async function readAnchor(home: HomeQueryable, key: ChainKey): Promise<Anchor> {
  const [chain] = await home.query<{ archived: (ChainLink & { signature: string }) | null }>(
    sql`SELECT archived FROM backroom.audit_chain WHERE id = ${key.chain}`,
  );
  if (!chain) throw new Error('The audit log was reset, or its chain replaced, after this process started.');
  if (!chain.archived) return { ...ORIGIN, genuine: true };
  const { number, hash, signature } = chain.archived;
  return signature === key.cut('archived', chain.archived)
    ? { number, hash, genuine: true }
    : { ...ORIGIN, genuine: false };
}

export async function lastSeal(home: HomeQueryable): Promise<Seal | undefined> {
  const [seal] = await home.query<Seal>(sql`
    SELECT ${SEAL_COLUMNS} FROM backroom.audit_seals s ORDER BY s.number DESC LIMIT 1`);
  return seal;
}

export async function headOfChain(home: HomeQueryable, key: ChainKey): Promise<ChainLink> {
  // Read the seal first. If it is archived between the two reads, the anchor has taken its place.
  const seal = await lastSeal(home);
  const anchor = await readAnchor(home, key);
  return seal ?? anchor;
}

async function withEvents(home: HomeQueryable, seals: readonly Seal[]): Promise<Sealed[]> {
  const byId = new Map<string, StoredEvent[]>();
  const ids = seals.flatMap((seal) => seal.event_ids);
  // If someone has dropped the primary key, an ID can have several rows.
  for (const event of await readEvents(home, ids)) byId.set(event.id, [...(byId.get(event.id) ?? []), event]);
  return seals.map((seal) => ({ seal, events: seal.event_ids.flatMap((id) => byId.get(id) ?? []) }));
}

/** Every seal, or those up to a number, with their events, a few hundred events at a time. Needs a transaction. */
export async function* readSealed(home: HomeQueryable, upTo?: number): AsyncGenerator<Sealed> {
  // A cursor returns every row, whatever its number, so a seal with a forged number cannot hide events from the check.
  await home.query(sql`
    DECLARE seals NO SCROLL CURSOR FOR SELECT ${SEAL_COLUMNS} FROM backroom.audit_seals s
    ${upTo === undefined ? EMPTY : sql`WHERE s.number <= ${upTo}`} ORDER BY s.number`);
  for (;;) {
    const seals = await home.query<Seal>(sql`FETCH 200 FROM seals`);
    if (seals.length === 0) break;
    const group: Seal[] = [];
    let size = 0;
    for (const seal of seals) {
      group.push(seal);
      size += seal.event_ids.length;
      if (size < EVENTS_AT_ONCE && seal !== seals.at(-1)) continue;
      yield* await withEvents(home, group.splice(0));
      size = 0;
    }
  }
  await home.query(sql`CLOSE seals`);
}
