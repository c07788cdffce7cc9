import { Body, Controller, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import type { Reference } from '../../core/registry/kind.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import {
  changesSchema,
  type EntriesQuery,
  entriesQuerySchema,
  type EntryDescription,
  entrySchema,
  type HistoryQuery,
  historyQuerySchema,
  historySchema,
  type RegistryChanges,
  type RegistryHistory,
  type SavedChanges,
  savedSchema,
  undoSchema,
} from './registry-schemas.js';
import { RegistryService } from './registry.service.js';

const CHANGES = { path: '/api/registry/changes', access: 'user' } as const;

@Controller()
export class RegistryController {
  constructor(private readonly registry: RegistryService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/registry',
    summary: 'List the entries of the registry that you may manage',
    access: 'user',
    query: entriesQuerySchema,
    response: z.object({ data: z.array(entrySchema) }),
  })
  async list(@Context() request: RequestContext, @Query() query: EntriesQuery): Promise<{ data: EntryDescription[] }> {
    return { data: await this.registry.list(request, query) };
  }

  @Endpoint({
    ...CHANGES,
    method: 'GET',
    summary: 'List the versions of the entries that you may manage, newest first',
    query: historyQuerySchema,
    response: historySchema,
  })
  history(@Context() request: RequestContext, @Query() query: HistoryQuery): Promise<RegistryHistory> {
    return this.registry.history(request, query);
  }

  @Endpoint({
    ...CHANGES,
    method: 'POST',
    summary: 'Make, change or delete entries: all of them, or none',
    body: changesSchema,
    response: savedSchema,
  })
  change(@Context() request: RequestContext, @Body() changes: RegistryChanges): Promise<SavedChanges> {
    return this.registry.change(request, changes);
  }

  @Endpoint({
    method: 'POST',
    path: '/api/registry/changes/:id/undo',
    summary: 'Take a change back',
    access: 'user',
    body: undoSchema,
    response: savedSchema,
  })
  undo(
    @Context() request: RequestContext,
    @Param('id') id: string,
    @Body() { force }: Pick<RegistryChanges, 'force'>,
  ): Promise<SavedChanges> {
    return this.registry.undo(request, id, force);
  }

  @Endpoint({
    method: 'GET',
    path: '/api/registry/:kind/:name',
    summary: 'Show an entry',
    access: 'user',
    response: entrySchema,
  })
  show(@Context() request: RequestContext, @Param() reference: Reference): Promise<EntryDescription> {
    return this.registry.show(request, reference);
  }
}
