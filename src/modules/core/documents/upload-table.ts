import type { HomeQueryable } from '../../../db/home.js';
import { type Sql, sql } from '../../../db/sql.js';
import type { UploadDescription } from '../../../query/document-format.js';
import { Problem, quote } from '../../../query/problem.js';
import type { Effect } from '../pending/effect.js';
import { extensionOf } from './media-type.js';
import { type Content, SLICE_BYTES } from './storages/content.js';

/** What a file is sent for: a resource's field or, with `action`, a field of that action's form. */
export interface UploadPurpose {
  readonly resource: string;
  readonly field: string;
  readonly action?: string;
}

export interface UploadRow extends UploadDescription {
  /** The storage that it went to. Without one, its bytes are in `upload_parts`. */
  readonly storage: string | null;
  /** The storages in which a record has come to name it. */
  readonly kept_in: readonly string[];
  readonly action: string | null;
}

export const UPLOAD_COLUMNS = sql`id AS upload, name, type, size, storage, kept_in, action`;

/** An upload that its sender may still use for this purpose. */
export function isWaiting(user: string, { resource, field, action }: UploadPurpose): Sql {
  return sql`user_id = ${user} AND resource = ${resource} AND field = ${field}
    AND action IS NOT DISTINCT FROM ${action ?? null} AND run_id IS NULL AND expires_at > now()`;
}

export async function findUpload(home: HomeQueryable, id: string, where: Sql): Promise<UploadRow | undefined> {
  if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(id)) return undefined;
  return (
    await home.query<UploadRow>(sql`SELECT ${UPLOAD_COLUMNS} FROM backroom.uploads WHERE id = ${id} AND ${where}`)
  )[0];
}

export function unknownUpload(field: string): Problem {
  return new Problem(
    400,
    'unknown_upload',
    `The file for ${quote(field)} has expired, or is not one that you sent for it.`,
    {
      hint: 'Upload it again.',
    },
  );
}

/** The server chooses every key, and nothing of the sender's goes into it. */
export function keyOfUpload({ upload, type }: Pick<UploadRow, 'upload' | 'type'>): string {
  return upload + extensionOf(type);
}

/** The bytes of an upload that went to no storage. Each part is one slice long. */
export function partsOf(home: HomeQueryable, { upload, size }: UploadRow): Content {
  async function slice(start: number, length: number): Promise<Buffer> {
    const parts = await home.query<{ hex: string }>(sql`
      SELECT encode(bytes, 'hex') AS hex FROM backroom.upload_parts WHERE upload_id = ${upload}
      AND n BETWEEN ${Math.floor(start / SLICE_BYTES)} AND ${Math.floor((start + length - 1) / SLICE_BYTES)} ORDER BY n`);
    const skipped = start % SLICE_BYTES;
    return Buffer.from(parts.map(({ hex }) => hex).join(''), 'hex').subarray(skipped, skipped + length);
  }
  return { size, slice };
}

async function noteUsed(home: HomeQueryable, { upload, storage }: { upload: string; storage?: string }): Promise<void> {
  // A run's file is kept with the run, for its other records and for those who look at it.
  await home.query(sql`
    WITH used AS (DELETE FROM backroom.uploads WHERE id = ${upload} AND action IS NULL)
    UPDATE backroom.uploads SET kept_in = kept_in || ${storage ?? null}::text
    WHERE id = ${upload} AND action IS NOT NULL AND NOT ${storage ?? null}::text = ANY(kept_in || ''::text)`);
}

/** A record now holds the upload, so its file must never be cleared away. In doubt, the file is kept. */
export const UPLOAD_USED: Effect<Parameters<typeof noteUsed>[1]> = {
  name: 'upload_used',
  apply: noteUsed,
  applyUnknown: noteUsed,
};
