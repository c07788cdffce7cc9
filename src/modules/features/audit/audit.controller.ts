import { Controller, Param, Query } from '@nestjs/common';
import { Gate } from '../../core/access/gate.js';
import { HistoryReader } from '../../core/reader/history.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import {
  type AuditStatus,
  type History,
  type HistoryParameters,
  historyParametersSchema,
  historySchema,
  statusSchema,
} from './audit-schemas.js';
import { ChainService } from './chain.service.js';

@Controller()
export class AuditController {
  constructor(
    private readonly chain: ChainService,
    private readonly gate: Gate,
    private readonly histories: HistoryReader,
  ) {}

  @Endpoint({
    method: 'GET',
    path: '/api/resources/:resource/records/:key/history',
    summary: "List a record's changes, actions and reveals",
    access: 'user',
    query: historyParametersSchema,
    response: historySchema,
  })
  history(
    @Context() request: RequestContext,
    @Param('resource') name: string,
    @Param('key') key: string,
    @Query() parameters: HistoryParameters,
  ): Promise<History> {
    return this.gate.enterResource(request, name, (visit, resource) =>
      this.histories.page(visit, resource, key, parameters),
    );
  }

  @Endpoint({
    method: 'GET',
    path: '/api/audit/status',
    summary: 'Show how far the audit log is sealed and verified',
    access: 'user',
    response: statusSchema,
  })
  status(@Context() request: RequestContext): Promise<AuditStatus> {
    return this.chain.status(request);
  }

  @Endpoint({
    method: 'POST',
    path: '/api/audit/verify',
    summary: 'Verify the audit log in the background',
    status: 202,
    access: 'user',
    response: statusSchema,
  })
  verify(@Context() request: RequestContext): Promise<AuditStatus> {
    return this.chain.askToVerify(request);
  }
}
