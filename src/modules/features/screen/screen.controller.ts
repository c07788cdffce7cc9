import { Body, Controller, Param, Query, Res } from '@nestjs/common';
import type { Response } from 'express';
import { Gate } from '../../core/access/gate.js';
import { Reader } from '../../core/reader/reader.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { ScreenAnswer } from './screen-answer.js';
import {
  type ScreenRequest,
  screenRequestSchema,
  screenSchema,
  type Timeline,
  type TimelineParameters,
  timelineParametersSchema,
  timelineSchema,
} from './screen-schemas.js';
import { ScreenService } from './screen.service.js';
import { TimelineService } from './timeline.service.js';

type Path = Readonly<Record<'resource' | 'key', string>>;

const RECORD = '/api/resources/:resource/records/:key';

@Controller()
export class ScreenController {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly screens: ScreenService,
    private readonly timelines: TimelineService,
  ) {}

  @Endpoint({
    method: 'POST',
    path: `${RECORD}/screen`,
    summary: "Give all that a record's page shows. With Accept: application/x-ndjson, each part comes when it is ready",
    access: 'user',
    body: screenRequestSchema,
    response: screenSchema,
  })
  async screen(
    @Context() request: RequestContext,
    @Param() { resource, key }: Path,
    @Body() asked: ScreenRequest,
    @Res() response: Response,
  ): Promise<void> {
    const answer = new ScreenAnswer(response);
    await this.screens.open(request, resource, key, asked, answer);
    answer.end();
  }

  @Endpoint({
    method: 'GET',
    path: `${RECORD}/timeline`,
    summary: "List a record's notes and history together, newest first",
    access: 'user',
    query: timelineParametersSchema,
    response: timelineSchema,
  })
  timeline(
    @Context() request: RequestContext,
    @Param() { resource: name, key }: Path,
    @Query() asked: TimelineParameters,
  ): Promise<Timeline> {
    return this.gate.enterResource(request, name, async (visit, resource) => {
      const record = await this.reader.lookup(visit, resource, key, []);
      return this.timelines.page(visit, resource, record.key, asked);
    });
  }
}
