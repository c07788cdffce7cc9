import { Body, Controller, Param, Query, Req, Res } from '@nestjs/common';
import type { Request, Response } from 'express';
import { z } from 'zod';
import { type UploadDescription, uploadSchema } from '../../../query/document-format.js';
import { Gate } from '../../core/access/gate.js';
import { DocumentReader, type FoundDocument } from '../../core/reader/document-reader.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { RunsService } from '../actions/runs/runs.service.js';
import { revealSchema } from '../reveal/reveal-schema.js';
import { sendDocument } from './send-document.js';
import { UploadsService } from './uploads.service.js';

const sendingSchema = z.strictObject({
  download: z.enum(['true', 'false']).optional().describe('Have a browser save an image or a PDF, and not show it.'),
});

const uploadParametersSchema = z.strictObject({
  field: z.string().describe('The field that the file is for.'),
  action: z.string().optional().describe("Set if the field is one of this action's form."),
  name: z.string().optional().describe("The file's name."),
});

const reasonSchema = revealSchema.pick({ reason: true });

type Sending = z.infer<typeof sendingSchema>;

@Controller()
export class DocumentsController {
  constructor(
    private readonly gate: Gate,
    private readonly documents: DocumentReader,
    private readonly uploads: UploadsService,
    private readonly runs: RunsService,
    private readonly settings: Settings,
  ) {}

  @Endpoint({
    method: 'GET',
    path: '/api/resources/:resource/records/:key/documents/:field',
    summary: "Get a record's document",
    access: 'user',
    query: sendingSchema,
  })
  async ofRecord(
    @Context() request: RequestContext,
    @Param() { resource: name, key, field }: Readonly<Record<'resource' | 'key' | 'field', string>>,
    @Query() sending: Sending,
    @Res() response: Response,
  ): Promise<void> {
    const found = await this.gate.enterResource(request, name, (visit, resource) =>
      this.documents.find(visit, resource, key, field),
    );
    await this.send(request, response, found, sending);
  }

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/records/:key/documents/:field/reveal',
    summary: 'Get a masked document, and log why',
    access: 'user',
    query: sendingSchema,
    body: reasonSchema,
  })
  async reveal(
    @Context() request: RequestContext,
    @Param() { resource: name, key, field }: Readonly<Record<'resource' | 'key' | 'field', string>>,
    @Query() sending: Sending,
    @Body() { reason }: z.infer<typeof reasonSchema>,
    @Res() response: Response,
  ): Promise<void> {
    const found = await this.gate.enterResource(request, name, (visit, resource) =>
      this.documents.find(visit, resource, key, field, reason),
    );
    await this.send(request, response, found, sending);
  }

  @Endpoint({
    method: 'GET',
    path: '/api/action-runs/:id/documents/:field',
    summary: "Get a file that was given in an action's form",
    access: 'user',
    query: sendingSchema,
  })
  async ofRun(
    @Context() request: RequestContext,
    @Param() { id, field }: Readonly<Record<'id' | 'field', string>>,
    @Query() sending: Sending,
    @Res() response: Response,
  ): Promise<void> {
    await this.send(request, response, await this.runs.findFile(request, id, field), sending);
  }

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/uploads',
    summary: "Upload a file, for a record's field or an action's form",
    access: 'user',
    status: 201,
    upload: true,
    query: uploadParametersSchema,
    response: uploadSchema,
  })
  upload(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Query() { name = '', ...purpose }: z.infer<typeof uploadParametersSchema>,
    @Req() body: Request,
  ): Promise<UploadDescription> {
    return this.uploads.receive(request, { resource, ...purpose }, name, body);
  }

  private send(
    { signal }: RequestContext,
    response: Response,
    found: FoundDocument,
    { download }: Sending,
  ): Promise<void> {
    return sendDocument(response, found, {
      download: download === 'true',
      stallMs: this.settings.limits.exportStallMs,
      signal,
    });
  }
}
