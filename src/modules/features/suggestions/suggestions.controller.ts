import { Body, Controller, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { Problem, quote } from '../../../query/problem.js';
import { Endpoint, type EndpointSpec } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import {
  type Decision,
  type Decisions,
  decisionSchema,
  decisionsSchema,
  type ListQuery,
  listQuerySchema,
  type Outcome,
  outcomeSchema,
  type SuggestionList,
  suggestionListSchema,
} from './suggestion-schemas.js';
import { SuggestionsService, type Verb } from './suggestions.service.js';

const POST = { method: 'POST', access: 'admin' } as const;

function one(verb: Verb, summary: string): EndpointSpec {
  return { ...POST, path: `/api/suggestions/:id/${verb}`, summary, query: decisionSchema, response: outcomeSchema };
}

function several(verb: Verb, summary: string): EndpointSpec {
  const response = z.object({ data: z.array(outcomeSchema) });
  return { ...POST, path: `/api/suggestions/${verb}`, summary, body: decisionsSchema, response };
}

@Controller()
export class SuggestionsController {
  constructor(private readonly suggestions: SuggestionsService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/suggestions',
    summary: "List the application's conventions that Backroom could follow",
    access: 'admin',
    query: listQuerySchema,
    response: suggestionListSchema,
  })
  list(@Query() query: ListQuery): Promise<SuggestionList> {
    return this.suggestions.list(query);
  }

  @Endpoint(one('accept', 'Accept a suggestion'))
  accept(@Context() request: RequestContext, @Param('id') id: string, @Query() query: Decision): Promise<Outcome> {
    return this.decide(request, 'accept', id, query);
  }

  @Endpoint(one('dismiss', 'Dismiss a suggestion'))
  dismiss(@Context() request: RequestContext, @Param('id') id: string, @Query() query: Decision): Promise<Outcome> {
    return this.decide(request, 'dismiss', id, query);
  }

  @Endpoint(one('undo', 'Undo the decision on a suggestion'))
  undo(@Context() request: RequestContext, @Param('id') id: string, @Query() query: Decision): Promise<Outcome> {
    return this.decide(request, 'undo', id, query);
  }

  @Endpoint(several('accept', 'Accept several suggestions'))
  async acceptAll(@Context() request: RequestContext, @Body() body: Decisions): Promise<{ data: Outcome[] }> {
    return { data: await this.suggestions.decide(request, 'accept', body) };
  }

  @Endpoint(several('dismiss', 'Dismiss several suggestions'))
  async dismissAll(@Context() request: RequestContext, @Body() body: Decisions): Promise<{ data: Outcome[] }> {
    return { data: await this.suggestions.decide(request, 'dismiss', body) };
  }

  @Endpoint(several('undo', 'Undo the decisions on several suggestions'))
  async undoAll(@Context() request: RequestContext, @Body() body: Decisions): Promise<{ data: Outcome[] }> {
    return { data: await this.suggestions.decide(request, 'undo', body) };
  }

  private async decide(request: RequestContext, verb: Verb, id: string, { force }: Decision): Promise<Outcome> {
    const [outcome] = await this.suggestions.decide(request, verb, { ids: [id], force: force === 'true' });
    if (!outcome || outcome.state === 'unknown')
      throw new Problem(404, 'unknown_suggestion', `There is no suggestion ${quote(id)}.`);
    if (verb === 'dismiss' && outcome.state === 'accepted')
      throw new Problem(409, 'already_accepted', `${quote(id)} has been accepted.`, { hint: 'Undo that first.' });
    return outcome;
  }
}
