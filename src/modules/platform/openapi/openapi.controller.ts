import { Controller } from '@nestjs/common';
import { Endpoint } from '../http/endpoint.js';
import { Routes } from '../http/routes.js';
import { openApiDocument } from './openapi-document.js';

@Controller()
export class OpenApiController {
  private document: object | undefined;

  constructor(private readonly routes: Routes) {}

  @Endpoint({ method: 'GET', path: '/api/openapi.json', summary: 'Describe this API', access: 'user' })
  describe(): object {
    return (this.document ??= openApiDocument(this.routes.all));
  }
}
