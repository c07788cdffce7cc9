import { Body, Controller, Param, Query, Res } from '@nestjs/common';
import type { Response } from 'express';
import { Problem } from '../../../query/problem.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { DownloadTable } from './download-table.js';
import { type Download, downloadSchema, type ExportRequest, exportRequestSchema } from './export-schemas.js';
import { ExportsService } from './exports.service.js';
import { type FileOptions, fileOptionsSchema } from './formats/file-format.js';
import { sendFile } from './send-file.js';
import type { FileHead } from './write-file.js';

function problemOf(error: unknown, { requestId }: RequestContext): Download['problem'] {
  if (error instanceof Problem) {
    return { status: error.status, code: error.code, detail: error.message, hint: error.details.hint };
  }
  const hint = `Try again. The server's log has the cause, under \`${requestId}\`.`;
  return { status: 500, code: 'internal_error', detail: 'The export failed before the file was whole.', hint };
}

@Controller()
export class ExportsController {
  constructor(
    private readonly exports: ExportsService,
    private readonly downloads: DownloadTable,
    private readonly settings: Settings,
  ) {}

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/export',
    summary: 'Export records as CSV, XLSX or JSON Lines',
    access: 'user',
    query: fileOptionsSchema,
    body: exportRequestSchema,
  })
  export(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Query() file: FileOptions,
    @Body() query: ExportRequest,
    @Res() response: Response,
  ): Promise<void> {
    const { exportStallMs } = this.settings.limits;
    return sendFile(response, exportStallMs, (to) => this.exports.run(request, { resource, query, file }, to));
  }

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/downloads',
    summary: 'Prepare an export that a browser can fetch by a link',
    status: 201,
    access: 'user',
    query: fileOptionsSchema,
    body: exportRequestSchema,
    response: downloadSchema,
  })
  async prepare(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Query() file: FileOptions,
    @Body() query: ExportRequest,
  ): Promise<Download> {
    await this.exports.check(request, { resource, query, file });
    return this.downloads.add(request.caller, { resource, query, file });
  }

  @Endpoint({
    method: 'GET',
    path: '/api/resources/:resource/downloads/:id',
    summary: 'Show how a download is going',
    access: 'user',
    response: downloadSchema,
  })
  show(
    @Context() { caller }: RequestContext,
    @Param('resource') resource: string,
    @Param('id') id: string,
  ): Promise<Download> {
    return this.downloads.find({ caller, resource, id });
  }

  @Endpoint({
    method: 'GET',
    path: '/api/resources/:resource/downloads/:id/file',
    summary: 'Run a prepared export, once',
    access: 'user',
  })
  async fetch(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Param('id') id: string,
    @Res() response: Response,
  ): Promise<void> {
    const name = { caller: request.caller, resource, id };
    const order = await this.downloads.claim(name);
    await sendFile(response, this.settings.limits.exportStallMs, async (to) => {
      const begin = async (head: FileHead): Promise<void> => {
        await this.downloads.report(name, { state: 'running' });
        await to.begin(head);
      };
      try {
        const rows = await this.exports.run(request, order, { ...to, begin });
        await this.downloads.report(name, { state: 'done', rows });
      } catch (error) {
        await Promise.allSettled([
          this.downloads.report(name, { state: 'failed', problem: problemOf(error, request) }),
        ]);
        throw error;
      }
    });
  }
}
