import { Body, Controller } from '@nestjs/common';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { type FindRequest, findRequestSchema, type SearchResults, searchResultsSchema } from './finder-schemas.js';
import { FinderService } from './finder.service.js';

@Controller()
export class FinderController {
  constructor(private readonly finder: FinderService) {}

  // A POST, so that an IBAN stays out of the addresses that proxies log.
  @Endpoint({
    method: 'POST',
    path: '/api/search',
    summary: 'Find records in every resource',
    access: 'user',
    body: findRequestSchema,
    response: searchResultsSchema,
  })
  find(@Context() request: RequestContext, @Body() asked: FindRequest): Promise<SearchResults> {
    return this.finder.find(request, asked);
  }
}
