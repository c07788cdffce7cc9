import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../catalog/model.js';
import { Home, type HomeSession } from '../../../db/home.js';
import { Problem, quote } from '../../../query/problem.js';
import { executionOf, Gate, type Visit } from '../../core/access/gate.js';
import type { AuditEvent } from '../../core/audit/audit-event.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { Reader } from '../../core/reader/reader.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';
import { once } from '../../core/saves/idempotency.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { Note } from './note-schemas.js';
import {
  deleteNote,
  insertNote,
  lockNotes,
  type NotePlace,
  type NoteRow,
  notesAbout,
  notesBefore,
  type RecordRef,
} from './note-table.js';

const MOST_NOTES = 500;

function present({ author_id: authorId, ...note }: NoteRow, caller: Caller): Note {
  return { ...note, deletable: authorId === caller.id || caller.role === ADMIN_ROLE };
}

function eventOf(action: 'note.create' | 'note.delete', { resource, key }: RecordRef, note: NoteRow): AuditEvent {
  const { id, text, author } = note;
  return { action, resource, keys: [key], details: { note: id, author, text }, sources: [resource] };
}

async function noteWithId(session: HomeSession, about: RecordRef, id: string): Promise<NoteRow> {
  const note = (await notesAbout(session, about)).find((other) => other.id === id);
  if (note) return note;
  throw new Problem(404, 'unknown_note', `The record has no note ${quote(id)}.`);
}

/** What colleagues tell each other about a record. Whoever can read the record can read and add notes. */
@Injectable()
export class NotesService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly home: Home,
    private readonly audit: AuditLog,
  ) {}

  list(request: RequestContext, record: RecordRef): Promise<Note[]> {
    return this.onRecord(request, record, async (session, about) =>
      (await notesAbout(session, about)).map((note) => present(note, request.caller)),
    );
  }

  /** For a record that the visit has looked up, newest first. */
  async page(
    { request }: Visit,
    about: RecordRef,
    before: NotePlace | undefined,
    limit: number,
  ): Promise<{ note: Note; micros: string }[]> {
    const rows = await notesBefore(this.home, about, before, limit);
    return rows.map(({ micros, ...row }) => ({ note: present(row, request.caller), micros }));
  }

  add(request: RequestContext, record: RecordRef, text: string): Promise<Note> {
    return this.onRecord(request, record, async (session, about) => {
      const id = await once(session, request, async () => {
        await lockNotes(session, about);
        if ((await notesAbout(session, about)).length >= MOST_NOTES) {
          throw new Problem(409, 'too_many_notes', `A record holds ${MOST_NOTES} notes at most.`, {
            hint: 'Delete one that is no longer needed.',
          });
        }
        const note = await insertNote(session, about, text, request.caller);
        await this.audit.record(session, request, eventOf('note.create', about, note));
        return note.id;
      });
      return present(await noteWithId(session, about, id), request.caller);
    });
  }

  remove(request: RequestContext, record: RecordRef, id: string): Promise<void> {
    return this.onRecord(request, record, (session, about) =>
      once(session, request, async () => {
        await lockNotes(session, about);
        const note = await noteWithId(session, about, id);
        if (!present(note, request.caller).deletable) {
          throw new Problem(403, 'forbidden', 'Only its author or an administrator can delete a note.');
        }
        await deleteNote(session, note);
        await this.audit.record(session, request, eventOf('note.delete', about, note));
      }),
    );
  }

  private onRecord<T>(
    request: RequestContext,
    { resource: name, key }: RecordRef,
    work: (session: HomeSession, about: RecordRef) => Promise<T>,
  ): Promise<T> {
    return this.gate.enterResource(request, name, async (visit, resource) => {
      // The look-up refuses a caller who may not read the record now, logs the read, and returns the key in canonical
      // form.
      const record = await this.reader.lookup(visit, resource, key, []);
      return this.home.transaction('READ WRITE', executionOf(visit, { resource: name, task: 'notes' }), (session) =>
        work(session, { resource: name, key: record.key }),
      );
    });
  }
}
