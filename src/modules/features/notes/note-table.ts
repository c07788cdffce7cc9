import type { Caller } from '../../../catalog/model.js';
import type { HomeQueryable } from '../../../db/home.js';
import { isoTime, sql, type Sql } from '../../../db/sql.js';
import { NOT_A_READ } from '../../core/audit/event-table.js';
import { loggedKey } from '../../core/audit/logged-key.js';

/** The record that notes are about. Its key is spelt as the API gives it. */
export interface RecordRef {
  readonly resource: string;
  readonly key: string;
}

export interface NoteRow {
  readonly id: string;
  readonly text: string;
  readonly author_id: string;
  readonly author: string;
  readonly created_at: string;
}

const COLUMNS = sql`id, text, author_id, author, ${isoTime('created_at')} AS created_at`;

function isAbout({ resource, key }: RecordRef): Sql {
  return sql`resource = ${resource} AND key = ${key}`;
}

/** Notes from before this time were about an earlier record with the same key, and this one's readers must not see them. */
function createdAt({ resource, key }: RecordRef): Sql {
  return sql`(
    WITH keyed AS MATERIALIZED (
      SELECT occurred_at, action, resource FROM backroom.audit_events
      WHERE keys @> ARRAY[${loggedKey(key)}::text] AND ${NOT_A_READ})
    SELECT max(occurred_at) FROM keyed WHERE resource = ${resource} AND action = 'record.create')`;
}

function dropInherited(session: HomeQueryable, about: RecordRef): Promise<{ id: string }[]> {
  return session.query(
    sql`DELETE FROM backroom.notes WHERE ${isAbout(about)} AND created_at < ${createdAt(about)} RETURNING id`,
  );
}

/** Where a note stands among those of its record. */
export interface NotePlace {
  /** Since 1970. */
  readonly micros: string;
  readonly id: string;
}

/** Newest first. Unlike `notesAbout`, it changes nothing. */
export function notesBefore(
  home: HomeQueryable,
  about: RecordRef,
  before: NotePlace | undefined,
  limit: number,
): Promise<(NoteRow & NotePlace)[]> {
  const micros = sql`(extract(epoch FROM notes.created_at) * 1000000)::bigint`;
  const isOlder = before ? sql`(${micros}, id) < (${before.micros}::bigint, ${before.id}::uuid)` : sql`true`;
  return home.query(sql`
    SELECT ${COLUMNS}, ${micros}::text AS micros FROM backroom.notes
    WHERE ${isAbout(about)} AND ${isOlder} AND (notes.created_at < ${createdAt(about)}) IS NOT TRUE
    ORDER BY notes.created_at DESC, id DESC LIMIT ${limit}`);
}

/** Newest first. */
export async function notesAbout(session: HomeQueryable, about: RecordRef): Promise<NoteRow[]> {
  const notes = await session.query<NoteRow>(
    sql`SELECT ${COLUMNS} FROM backroom.notes WHERE ${isAbout(about)} ORDER BY notes.created_at DESC, id`,
  );
  const dropped = notes.length > 0 ? await dropInherited(session, about) : [];
  return notes.filter((note) => !dropped.some(({ id }) => id === note.id));
}

/** Until the transaction ends, nobody else changes this record's notes. */
export async function lockNotes(session: HomeQueryable, { resource, key }: RecordRef): Promise<void> {
  await session.query(sql`SELECT pg_advisory_xact_lock(hashtextextended(${`backroom.notes ${resource} ${key}`}, 0))`);
}

export async function insertNote(
  session: HomeQueryable,
  about: RecordRef,
  text: string,
  author: Caller,
): Promise<NoteRow> {
  // Use this process's clock, as audit events do, because `dropInherited` compares the two.
  const now = new Date().toISOString();
  const [note] = await session.query<NoteRow>(sql`
    INSERT INTO backroom.notes (resource, key, text, author_id, author, created_at)
    VALUES (${about.resource}, ${about.key}, ${text}, ${author.id}, ${author.email}, ${now}) RETURNING ${COLUMNS}`);
  return note as NoteRow;
}

export async function deleteNote(session: HomeQueryable, { id }: NoteRow): Promise<void> {
  await session.query(sql`DELETE FROM backroom.notes WHERE id = ${id}`);
}
