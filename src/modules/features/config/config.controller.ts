import type { IncomingMessage } from 'node:http';
import { Controller, Query, Req, Res } from '@nestjs/common';
import type { Response } from 'express';
import { z } from 'zod';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { withUpload } from '../imports/file/upload.js';
import { ConfigService } from './config.service.js';
import { fileTooLarge, MOST_BYTES } from './file/faults.js';
import type { JsonSchema } from './file/format.js';
import {
  appliedSchema,
  type ApplyOptions,
  applyQuerySchema,
  comparisonSchema,
  type ConfigApplied,
  type ConfigComparison,
  diffQuerySchema,
  type ExportWarning,
  warningsSchema,
} from './model/config-schemas.js';

function fileIn(body: IncomingMessage): Promise<{ bytes: Buffer; sha256: string }> {
  return withUpload(
    body,
    MOST_BYTES,
    async (upload) => ({ bytes: await upload.read(0, upload.size), sha256: upload.sha256 }),
    fileTooLarge,
  );
}

@Controller()
export class ConfigController {
  constructor(private readonly config: ConfigService) {}

  @Endpoint({ method: 'GET', path: '/api/config/export', summary: 'Export the configuration as YAML', access: 'admin' })
  async export(@Context() request: RequestContext, @Res() response: Response): Promise<void> {
    const text = await this.config.export(request);
    response.attachment('backroom.yaml').type('application/yaml').send(text);
  }

  @Endpoint({
    method: 'GET',
    path: '/api/config/warnings',
    summary: 'List what an export would get wrong or leave out',
    access: 'admin',
    response: warningsSchema,
  })
  async warnings(@Context() request: RequestContext): Promise<{ data: ExportWarning[] }> {
    return { data: await this.config.warnings(request) };
  }

  @Endpoint({
    method: 'GET',
    path: '/api/config/schema',
    summary: "Show the JSON Schema of a configuration's file",
    access: 'admin',
    response: z.record(z.string(), z.unknown()),
  })
  schema(): JsonSchema {
    return this.config.schema();
  }

  @Endpoint({
    method: 'POST',
    path: '/api/config/diff',
    summary: 'Check a configuration file, and show what it would change',
    access: 'admin',
    upload: true,
    query: diffQuerySchema,
    response: comparisonSchema,
  })
  async diff(
    @Context() request: RequestContext,
    @Req() body: IncomingMessage,
    @Query() options: ApplyOptions,
  ): Promise<ConfigComparison> {
    return this.config.diff(request, (await fileIn(body)).bytes, options);
  }

  @Endpoint({
    method: 'POST',
    path: '/api/config/apply',
    summary: 'Apply a configuration file: all of it, or none',
    access: 'admin',
    upload: true,
    query: applyQuerySchema,
    response: appliedSchema,
  })
  async apply(
    @Context() request: RequestContext,
    @Req() body: IncomingMessage,
    @Query() options: ApplyOptions,
  ): Promise<ConfigApplied> {
    const { bytes, sha256 } = await fileIn(body);
    // Another file under the same idempotency key is not a retry.
    const submission = request.submission && { ...request.submission, body: { sha256 } };
    return this.config.apply({ ...request, submission }, bytes, options);
  }
}
