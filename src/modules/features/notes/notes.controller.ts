import { Body, Controller, Param } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { type NewNote, newNoteSchema, type Note, noteSchema } from './note-schemas.js';
import type { RecordRef } from './note-table.js';
import { NotesService } from './notes.service.js';

const NOTES = '/api/resources/:resource/records/:key/notes';

@Controller()
export class NotesController {
  constructor(private readonly notes: NotesService) {}

  @Endpoint({
    method: 'GET',
    path: NOTES,
    summary: "List a record's notes, newest first",
    access: 'user',
    response: z.object({ data: z.array(noteSchema) }),
  })
  async list(@Context() request: RequestContext, @Param() record: RecordRef): Promise<{ data: Note[] }> {
    return { data: await this.notes.list(request, record) };
  }

  @Endpoint({
    method: 'POST',
    path: NOTES,
    summary: 'Leave a note on a record',
    access: 'user',
    status: 201,
    body: newNoteSchema,
    response: noteSchema,
  })
  add(@Context() request: RequestContext, @Param() record: RecordRef, @Body() { text }: NewNote): Promise<Note> {
    return this.notes.add(request, record, text);
  }

  @Endpoint({ method: 'DELETE', path: `${NOTES}/:id`, summary: 'Delete a note', access: 'user', status: 204 })
  remove(@Context() request: RequestContext, @Param() { id, ...record }: RecordRef & { id: string }): Promise<void> {
    return this.notes.remove(request, record, id);
  }
}
