import { Controller, Param, Query } from '@nestjs/common';
import { Endpoint } from '../../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../../platform/http/request-context.js';
import {
  type ResultList,
  resultListSchema,
  type ResultParameters,
  resultParametersSchema,
  type Run,
  type RunList,
  runListSchema,
  type RunParameters,
  runParametersSchema,
  runSchema,
} from './run-schemas.js';
import { RunsService } from './runs.service.js';

const RUN = '/api/action-runs/:id';

@Controller()
export class RunsController {
  constructor(private readonly runs: RunsService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/action-runs',
    summary: 'List runs of actions, newest first',
    access: 'user',
    query: runParametersSchema,
    response: runListSchema,
  })
  list(@Context() request: RequestContext, @Query() asked: RunParameters): Promise<RunList> {
    return this.runs.list(request, asked);
  }

  @Endpoint({ method: 'GET', path: RUN, summary: "Get a run's progress", access: 'user', response: runSchema })
  get(@Context() request: RequestContext, @Param('id') id: string): Promise<Run> {
    return this.runs.get(request, id);
  }

  @Endpoint({
    method: 'GET',
    path: `${RUN}/results`,
    summary: "List a run's records, with the result of each",
    access: 'user',
    query: resultParametersSchema,
    response: resultListSchema,
  })
  results(
    @Context() request: RequestContext,
    @Param('id') id: string,
    @Query() asked: ResultParameters,
  ): Promise<ResultList> {
    return this.runs.results(request, id, asked);
  }

  @Endpoint({ method: 'POST', path: `${RUN}/cancel`, summary: 'Stop a run', access: 'user', response: runSchema })
  cancel(@Context() request: RequestContext, @Param('id') id: string): Promise<Run> {
    return this.runs.cancel(request, id, 'run');
  }
}
