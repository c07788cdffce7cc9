import { Body, Controller, Headers, Param, Res } from '@nestjs/common';
import type { Response } from 'express';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { ActionsService } from './actions.service.js';
import { type ActionRequest, actionRequestSchema, type Preview, previewSchema } from './define/action-schemas.js';
import type { ActionName } from './define/find-action.js';
import { type RunAnswer, runAnswerSchema } from './runs/run-schemas.js';

const ACTION = '/api/resources/:resource/actions/:action';

@Controller()
export class ActionsController {
  constructor(private readonly actions: ActionsService) {}

  @Endpoint({
    method: 'POST',
    path: ACTION,
    summary:
      'Run an action. The status is 202 while the run has not ended. An Idempotency-Key header makes a retry safe',
    access: 'user',
    body: actionRequestSchema,
    response: runAnswerSchema,
  })
  async start(
    @Context() request: RequestContext,
    @Param() named: ActionName,
    @Body() body: ActionRequest,
    @Headers('idempotency-key') key: string | undefined,
    @Res({ passthrough: true }) response: Response,
  ): Promise<RunAnswer> {
    const run = await this.actions.start(request, named, body, key);
    if (run.finished_at === null) response.status(202);
    return run;
  }

  @Endpoint({
    method: 'POST',
    path: `${ACTION}/preview`,
    summary: 'Count the records that an action would run on, and tell whether it needs approval',
    access: 'user',
    body: actionRequestSchema,
    response: previewSchema,
  })
  preview(
    @Context() request: RequestContext,
    @Param() named: ActionName,
    @Body() body: ActionRequest,
  ): Promise<Preview> {
    return this.actions.preview(request, named, body);
  }
}
