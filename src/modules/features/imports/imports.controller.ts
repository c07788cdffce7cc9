import type { IncomingMessage } from 'node:http';
import { Controller, Param, Query, Req } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import {
  type ImportOptions,
  importOptionsSchema,
  type ImportReport,
  importReportSchema,
  type ImportRun,
  importRunSchema,
  runsQuerySchema,
} from './import-schemas.js';
import { ImportsService } from './imports.service.js';

@Controller()
export class ImportsController {
  constructor(private readonly imports: ImportsService) {}

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/import',
    summary: 'Create and update records from a CSV or XLSX file',
    access: 'user',
    upload: true,
    query: importOptionsSchema,
    response: importReportSchema,
  })
  import(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Req() body: IncomingMessage,
    @Query() options: ImportOptions,
  ): Promise<ImportReport> {
    return this.imports.import(request, resource, body, options);
  }

  @Endpoint({
    method: 'GET',
    path: '/api/resources/:resource/imports',
    summary: 'List your latest imports, with their progress',
    access: 'user',
    query: runsQuerySchema,
    response: z.object({ data: z.array(importRunSchema) }),
  })
  async list(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Query() { id }: z.infer<typeof runsQuerySchema>,
  ): Promise<{ data: ImportRun[] }> {
    return { data: await this.imports.list(request, resource, id) };
  }
}
