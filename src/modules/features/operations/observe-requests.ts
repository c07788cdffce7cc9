import { Logger } from '@nestjs/common';
import type { RequestHandler } from 'express';
import { exchangeOf } from '../../platform/http/exchange.js';
import type { Metrics } from './metrics.js';

/** The status that proxies use for a client that left before its answer. */
const CLIENT_LEFT = 499;

/** Times each request, and logs it by its route's pattern: a URL would hold keys, filter values and search terms. */
export function observeRequests(metrics: Metrics, log: boolean): RequestHandler {
  const logger = new Logger('Backroom');
  return (request, response, next) => {
    const start = performance.now();
    response.once('close', () => {
      const ms = performance.now() - start;
      const route = String((request.route as { path?: string | RegExp } | undefined)?.path ?? 'other');
      const labels = {
        method: request.method,
        route,
        status: response.writableFinished ? response.statusCode : CLIENT_LEFT,
      };
      metrics.requests.observe(labels, ms / 1000);
      if (!log || route.startsWith('/health/')) return;
      const { requestId, caller } = exchangeOf(request);
      // The resource is logged only on success. Otherwise its name may be anything that someone typed.
      const resource =
        labels.status < 400 ? (request.params as Record<string, unknown> | undefined)?.resource : undefined;
      logger.log({
        message: 'request',
        request_id: requestId,
        ...labels,
        resource,
        user: caller?.id,
        ms: Math.round(ms * 10) / 10,
      });
    });
    next();
  };
}
