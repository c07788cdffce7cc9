import { createHash } from 'node:crypto';
import type { SourceName } from '../../../catalog/model.js';
import type { HomeQueryable } from '../../../db/home.js';
import { EMPTY, raw, type Sql, sql } from '../../../db/sql.js';
import type { ChainKey } from '../audit/chain-key.js';
import { DURABLE, type SourceTransaction } from './source-transaction.js';

/** A transaction on a source apart whose outcome the home has not yet recorded. */
export interface PendingWrite extends SourceTransaction {
  readonly id: string;
  readonly source: SourceName;
}

/** Both are null until the write is prepared. A write that is not prepared is never committed. */
export interface Signed {
  readonly content: string | null;
  readonly signature: string | null;
}

const COLUMNS = raw('id, source, xid, cluster, incarnation');

function valuesOf({ id, source, xid, cluster, incarnation }: PendingWrite): Sql {
  return sql`${id}::uuid, ${source}::text, ${xid}::text, ${cluster}::text, ${incarnation}::text`;
}

function lockOn(claim: string): Sql {
  return sql`hashtextextended(${`backroom.claim ${claim}`}, 0)`;
}

export function signatureOf(key: ChainKey, write: PendingWrite, content: string): string {
  const { id, source, xid, cluster, incarnation } = write;
  return key.pending([id, source, xid, cluster, incarnation, digestOf(content)]);
}

export function digestOf(content: string): string {
  return createHash('sha256').update(content).digest('base64url');
}

/** Starts a statement that may be the write's first at home. */
function opening(write: PendingWrite, isStored: boolean): Sql {
  return isStored
    ? EMPTY
    : sql`WITH opened AS (INSERT INTO backroom.pending_writes (${COLUMNS}) VALUES (${valuesOf(write)}))`;
}

/** False if another write has the claim, or `blockClaim` keeps it back. */
export async function insertClaim(
  home: HomeQueryable,
  write: PendingWrite,
  isStored: boolean,
  claim: string,
): Promise<boolean> {
  const rows = await home.query(sql`
    ${opening(write, isStored)}
    INSERT INTO backroom.pending_claims (name, write_id)
    SELECT ${claim}, ${write.id}::uuid WHERE pg_try_advisory_xact_lock_shared(${lockOn(claim)})
    ON CONFLICT DO NOTHING RETURNING 1`);
  return rows.length > 0;
}

/** No write gets the claim from now until `transaction` ends. */
export async function blockClaim(transaction: HomeQueryable, claim: string): Promise<void> {
  await transaction.query(sql`SELECT pg_advisory_xact_lock(${lockOn(claim)})`);
}

/** It replaces a part that was rolled back. */
export async function storePart(
  home: HomeQueryable,
  write: PendingWrite,
  isStored: boolean,
  part: { readonly n: number; readonly content: string },
): Promise<void> {
  await home.query(sql`
    ${opening(write, isStored)}
    INSERT INTO backroom.pending_parts (write_id, n, content) VALUES (${write.id}, ${part.n}, ${part.content})
    ON CONFLICT (write_id, n) DO UPDATE SET content = excluded.content`);
}

/** False if the write was given up for lost meanwhile. Its claims are then gone, and it must not commit. */
export async function storePrepared(
  home: HomeQueryable,
  write: PendingWrite,
  isStored: boolean,
  { content, signature }: Signed,
): Promise<boolean> {
  const store = isStored
    ? sql`UPDATE backroom.pending_writes SET content = ${content}, signature = ${signature} WHERE id = ${write.id}`
    : sql`INSERT INTO backroom.pending_writes (${COLUMNS}, content, signature)
        VALUES (${valuesOf(write)}, ${content}, ${signature})`;
  return (await home.query(sql`${store} RETURNING ${DURABLE}`)).length > 0;
}

export async function holderOf(home: HomeQueryable, claim: string): Promise<PendingWrite | undefined> {
  const [write] = await home.query<PendingWrite>(sql`
    SELECT ${COLUMNS} FROM backroom.pending_claims JOIN backroom.pending_writes ON id = write_id WHERE name = ${claim}`);
  return write;
}

/** The writes that have been pending for over `seconds`, oldest first. */
export function pendingFor(home: HomeQueryable, seconds: number): Promise<(PendingWrite & { hours: number })[]> {
  return home.query(sql`
    SELECT ${COLUMNS}, extract(epoch FROM now() - created_at)::float8 / 3600 AS hours FROM backroom.pending_writes
    WHERE created_at < now() - make_interval(secs => ${seconds}) ORDER BY created_at`);
}

/** Undefined if the write is settled or, without `wait`, if someone else is settling it. */
export async function lockWrite(transaction: HomeQueryable, id: string, wait: boolean): Promise<Signed | undefined> {
  const [row] = await transaction.query<Signed>(sql`
    SELECT content, signature FROM backroom.pending_writes WHERE id = ${id} FOR UPDATE ${wait ? EMPTY : raw('SKIP LOCKED')}`);
  return row;
}

export async function readPart(home: HomeQueryable, id: string, n: number): Promise<string | undefined> {
  const [row] = await home.query<{ content: string }>(
    sql`SELECT content FROM backroom.pending_parts WHERE write_id = ${id} AND n = ${n}`,
  );
  return row?.content;
}

/** Its parts and its claims go with it. */
export async function deleteWrite(home: HomeQueryable, id: string): Promise<void> {
  await home.query(sql`DELETE FROM backroom.pending_writes WHERE id = ${id}`);
}

/** Keeps a write from committing, if it has not yet been prepared. */
export async function deleteUnprepared(home: HomeQueryable, id: string): Promise<boolean> {
  const rows = await home.query(
    sql`DELETE FROM backroom.pending_writes WHERE id = ${id} AND content IS NULL RETURNING 1`,
  );
  return rows.length > 0;
}
