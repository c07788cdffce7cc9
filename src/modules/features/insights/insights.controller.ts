import { Body, Controller, Query } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { InsightsService } from './insights.service.js';
import {
  type ExplainRequest,
  explainRequestSchema,
  type Explanation,
  explanationSchema,
  type Ranked,
  rankedSchema,
  type RankingParameters,
  rankingParametersSchema,
} from './model/insight-schemas.js';

@Controller()
export class InsightsController {
  constructor(private readonly insights: InsightsService) {}

  @Endpoint({
    method: 'GET',
    path: '/api/insights',
    summary: 'Rank resources, views, segments or query shapes by latency',
    access: 'admin',
    query: rankingParametersSchema,
    response: z.object({ data: z.array(rankedSchema) }),
  })
  async ranking(@Query() parameters: RankingParameters): Promise<{ data: Ranked[] }> {
    return { data: await this.insights.ranking(parameters) };
  }

  @Endpoint({
    method: 'POST',
    path: '/api/insights/explain',
    summary: 'Show the SQL and the plan of a query, with advice',
    access: 'admin',
    body: explainRequestSchema,
    response: explanationSchema,
  })
  explain(@Context() request: RequestContext, @Body() asked: ExplainRequest): Promise<Explanation> {
    return this.insights.explain(request, asked);
  }
}
