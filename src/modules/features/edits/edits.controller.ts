import { Body, Controller, Param, Query, Res } from '@nestjs/common';
import type { Response } from 'express';
import { z } from 'zod';
import { timeZoneSchema } from '../../../query/schema.js';
import { Gate } from '../../core/access/gate.js';
import type { PartialRecord } from '../../core/reader/presenting/present.js';
import { type DeletionPreview, deletionPreviewSchema } from '../../core/writer/values/deletion-preview.js';
import { assumedUnitsSchema, reasonSchema, valuesSchema } from '../../core/writer/values/given-values.js';
import { Writer } from '../../core/writer/writer.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { sendJson } from '../../platform/http/send-json.js';
import { shownRecordSchema } from '../resources/resource-schemas.js';
import { ScreenAnswer } from '../screen/screen-answer.js';
import { savedScreenRequestSchema, screenPartsShape } from '../screen/screen-schemas.js';
import { ScreenService } from '../screen/screen.service.js';
import { DeletionPreviewService } from './deletion-preview.service.js';

export const creationSchema = z.strictObject({
  values: valuesSchema,
  units: assumedUnitsSchema.optional(),
  reason: reasonSchema,
  time_zone: timeZoneSchema.optional(),
});

export const updateSchema = creationSchema.extend({ previous: valuesSchema.optional() });

const saveSchema = updateSchema.extend({
  screen: savedScreenRequestSchema.optional().describe("Answer with the record's screen, less its related lists."),
});

export const reasonParametersSchema = z.strictObject({ reason: reasonSchema });

export type ReasonParameters = z.infer<typeof reasonParametersSchema>;

type RecordPath = Readonly<Record<'resource' | 'key', string>>;
type LinkPath = RecordPath & Readonly<Record<'relation' | 'target', string>>;

const RECORD = '/api/resources/:resource/records/:key';
const LINK = `${RECORD}/relations/:relation/:target`;
const NO_CONTENT = { access: 'user', status: 204, query: reasonParametersSchema } as const;

@Controller()
export class EditsController {
  constructor(
    private readonly gate: Gate,
    private readonly writer: Writer,
    private readonly screens: ScreenService,
    private readonly deletions: DeletionPreviewService,
  ) {}

  @Endpoint({
    method: 'POST',
    path: '/api/resources/:resource/records',
    summary: 'Create a record',
    access: 'user',
    status: 201,
    body: creationSchema,
    response: shownRecordSchema,
  })
  create(
    @Context() request: RequestContext,
    @Param('resource') resource: string,
    @Body() { values, units, reason, time_zone: timeZone }: z.infer<typeof creationSchema>,
  ): Promise<PartialRecord> {
    return this.writer.create(request, resource, values, { units, reason, timeZone });
  }

  @Endpoint({
    method: 'PATCH',
    path: RECORD,
    summary: 'Change a record',
    access: 'user',
    body: saveSchema,
    response: shownRecordSchema.extend(screenPartsShape),
  })
  async update(
    @Context() request: RequestContext,
    @Param() { resource: name, key }: RecordPath,
    @Body() { values, previous, units, reason, time_zone: timeZone, screen }: z.infer<typeof saveSchema>,
    @Res() response: Response,
  ): Promise<void> {
    const [update, options] = [
      { key, values, previous, units },
      { reason, timeZone },
    ];
    if (!screen) {
      sendJson(response, await this.writer.update(request, name, update, options));
      return;
    }
    const answer = new ScreenAnswer(response, false);
    await this.gate.enterResource(request, name, async (visit, resource) => {
      const saved = await this.writer.save(visit, resource, update, options);
      await this.screens.afterSave(visit, name, { ...saved, ...screen }, answer);
    });
    answer.end();
  }

  @Endpoint({ method: 'DELETE', path: RECORD, summary: 'Delete a record', ...NO_CONTENT })
  delete(
    @Context() request: RequestContext,
    @Param() { resource, key }: RecordPath,
    @Query() options: ReasonParameters,
  ): Promise<void> {
    return this.writer.delete(request, resource, key, options);
  }

  @Endpoint({
    method: 'GET',
    path: `${RECORD}/deletion`,
    summary: 'Say what else deleting a record would change',
    access: 'user',
    response: deletionPreviewSchema,
  })
  previewDeletion(
    @Context() request: RequestContext,
    @Param() { resource, key }: RecordPath,
  ): Promise<DeletionPreview> {
    return this.deletions.preview(request, resource, key);
  }

  @Endpoint({ method: 'PUT', path: LINK, summary: 'Link two records', ...NO_CONTENT })
  link(
    @Context() request: RequestContext,
    @Param() { resource, key, relation, target }: LinkPath,
    @Query() options: ReasonParameters,
  ): Promise<void> {
    return this.writer.setLink(request, resource, { key, relation, targetKey: target, linked: true }, options);
  }

  @Endpoint({ method: 'DELETE', path: LINK, summary: 'Unlink two records', ...NO_CONTENT })
  unlink(
    @Context() request: RequestContext,
    @Param() { resource, key, relation, target }: LinkPath,
    @Query() options: ReasonParameters,
  ): Promise<void> {
    return this.writer.setLink(request, resource, { key, relation, targetKey: target, linked: false }, options);
  }
}
