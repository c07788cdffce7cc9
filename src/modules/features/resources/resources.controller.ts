import { Body, Controller, Param, Query as QueryParameters, Req } from '@nestjs/common';
import type { Request } from 'express';
import { z } from 'zod';
import type { Count } from '../../../query/aggregation.js';
import type { Query } from '../../../query/ast.js';
import { commaList } from '../../../query/flat-parameters.js';
import { querySchema } from '../../../query/schema.js';
import { Gate } from '../../core/access/gate.js';
import type { PresentedRecord } from '../../core/reader/presenting/present.js';
import { type List, type ListOptions, Reader } from '../../core/reader/reader.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { LayoutsService } from '../layouts/layouts.service.js';
import type { LayoutPreview } from '../layouts/model/layout-schemas.js';
import { withLink } from './links.js';
import {
  countRequestSchema,
  countSchema,
  flatParametersSchema,
  listRequestSchema,
  listSchema,
  recordParametersSchema,
  shownRecordSchema,
} from './resource-schemas.js';

/** Parsed from the URL itself, so that no parameter is dropped, whichever query parser Express uses. */
function parametersOf(url: string): URLSearchParams {
  return new URLSearchParams(url.split(/\?(.*)/s)[1]);
}

@Controller()
export class ResourcesController {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly layouts: LayoutsService,
  ) {}

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/query',
    summary: 'List records',
    access: 'user',
    body: listRequestSchema,
    response: listSchema,
  })
  list(
    @Context() request: RequestContext,
    @Param('resource') name: string,
    @Body()
    { places, count, preview, ...query }: Query & Pick<ListOptions, 'places' | 'count'> & { preview?: LayoutPreview },
  ): Promise<List> {
    return this.layouts.enterResource(request, name, preview, (visit, resource) =>
      this.reader.list(visit, resource, query, { places, count, partial: true }),
    );
  }

  @Endpoint({
    method: 'GET',
    path: '/api/resources/:resource',
    summary: 'List records by flat parameters',
    access: 'user',
    query: flatParametersSchema,
    response: listSchema,
  })
  follow(@Context() request: RequestContext, @Param('resource') name: string, @Req() { url }: Request): Promise<List> {
    return this.gate.enterResource(request, name, (visit, resource) =>
      withLink(visit, resource, parametersOf(url), (query) =>
        this.reader.list(visit, resource, query, { partial: true }),
      ),
    );
  }

  @Endpoint({
    method: 'GET',
    path: '/api/resources/:resource/link',
    summary: 'Show the query that flat parameters mean',
    access: 'user',
    query: flatParametersSchema,
    response: z.object({ query: querySchema }),
  })
  interpret(
    @Context() request: RequestContext,
    @Param('resource') name: string,
    @Req() { url }: Request,
  ): Promise<{ query: Query }> {
    return this.gate.enterResource(request, name, (visit, resource) =>
      withLink(visit, resource, parametersOf(url), async (query) => {
        // It is checked as if it were run.
        await this.reader.listing(visit, resource, query);
        return { query };
      }),
    );
  }

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/count',
    summary: 'Count records',
    access: 'user',
    body: countRequestSchema,
    response: countSchema,
  })
  count(
    @Context() request: RequestContext,
    @Param('resource') name: string,
    @Body() { exact, ...query }: z.infer<typeof countRequestSchema>,
  ): Promise<Count> {
    return this.gate.enterResource(request, name, (visit, resource) =>
      this.reader.count(visit, resource, query, exact),
    );
  }

  @Endpoint({
    method: 'GET',
    path: '/api/resources/:resource/records/:key',
    summary: 'Show a record',
    access: 'user',
    query: recordParametersSchema,
    response: shownRecordSchema,
  })
  record(
    @Context() request: RequestContext,
    @Param('resource') name: string,
    @Param('key') key: string,
    @QueryParameters() { fields, previews }: z.infer<typeof recordParametersSchema>,
  ): Promise<PresentedRecord> {
    const wanted = fields === undefined ? undefined : commaList([fields].flat());
    return this.gate.enterResource(request, name, (visit, resource) =>
      this.reader.lookup(visit, resource, key, wanted, { partial: true, previews }),
    );
  }
}
