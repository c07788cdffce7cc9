import { Controller, Header } from '@nestjs/common';
import { prometheusContentType } from 'prom-client';
import { Problem } from '../../../query/problem.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { Metrics } from './metrics.js';

/**
 * A role with this name may read the metrics without any permissions, so a scraper's token gives access to nothing
 * else.
 */
const METRICS_ROLE = 'metrics';

@Controller()
export class MetricsController {
  constructor(private readonly metrics: Metrics) {}

  @Endpoint({
    method: 'GET',
    path: '/metrics',
    summary: 'Give the metrics, in the text format of Prometheus',
    access: 'user',
  })
  @Header('Content-Type', prometheusContentType)
  show(@Context() { caller }: RequestContext): Promise<string> {
    if (caller.role === ADMIN_ROLE || caller.role === METRICS_ROLE) return this.metrics.text();
    throw new Problem(
      403,
      'forbidden',
      `Only the roles \`${ADMIN_ROLE}\` and \`${METRICS_ROLE}\` may read the metrics.`,
    );
  }
}
