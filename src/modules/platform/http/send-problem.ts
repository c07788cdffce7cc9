import { type ServerResponse, STATUS_CODES } from 'node:http';
import { Logger, NotFoundException } from '@nestjs/common';
import { z } from 'zod';
import { describeError, framesOf, isSourceUnavailable, isUnavailable } from '../../../db/errors.js';
import { unsupportedCharacter } from '../../../db/stored-bytes.js';
import { Problem, quote } from '../../../query/problem.js';
import { logOutage } from '../logs/outage-log.js';
import { exchangeOf } from './exchange.js';
import { sendJson, setCommonHeaders } from './send-json.js';

export const problemSchema = z
  .looseObject({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.string().describe('Stable, for programs.'),
    detail: z.string().describe('For people.'),
    pointer: z.string().optional().describe('A JSON Pointer into the request.'),
    hint: z.string().optional(),
    request_id: z.string(),
  })
  .meta({ id: 'Problem' });

const logger = new Logger('Backroom');

/** Turns any error into a problem that is safe to send. The cause of an unexpected one goes only to the log. */
export function toProblem(error: unknown, { req: request }: ServerResponse): Problem {
  if (isSourceUnavailable(error)) logOutage(`Request ${exchangeOf(request).requestId}`, error);
  if (error instanceof Problem) return error;
  // A NotFoundException means an unknown route only if no route matched. Otherwise the application's own code threw it,
  // in a segment's function for example, and it is an internal error.
  if (error instanceof NotFoundException && !('route' in request)) {
    const route = quote(`${request.method} ${request.url?.split('?')[0]}`);
    return new Problem(404, 'unknown_route', `There is no route ${route}.`, { hint: 'See GET /api/openapi.json.' });
  }
  // Any statement can fail in this way, on Backroom's own tables too.
  const unsupported = unsupportedCharacter(error);
  if (unsupported) return unsupported;
  const { requestId } = exchangeOf(request);
  if (isUnavailable(error)) {
    logOutage(`Request ${requestId}`, error);
    return new Problem(503, 'database_unavailable', 'The database is unreachable or busy. Try again shortly.');
  }
  logger.error(`Request ${requestId} failed: ${describeError(error)}`, framesOf(error));
  return new Problem(500, 'internal_error', "Something went wrong. The server's log has the cause, by request_id.");
}

/** Any error as an RFC 9457 problem document. */
export function problemDocument(error: unknown, response: ServerResponse): z.infer<typeof problemSchema> {
  const { status, code, message, details } = toProblem(error, response);
  const standard = { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, code, detail: message };
  return { ...standard, ...details, ...standard, request_id: exchangeOf(response.req).requestId };
}

export function sendProblem(response: ServerResponse, error: unknown): void {
  const document = problemDocument(error, response);
  const { status, code, retry_after: retryAfter } = document;
  // Part of the answer may be sent already. Break the connection, so that the client cannot take it for complete.
  if (response.headersSent || response.destroyed) return void response.destroy();
  response.statusCode = status;
  exchangeOf(response.req).problem = { code };
  setCommonHeaders(response);
  if (status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
  if (status === 503) response.setHeader('Retry-After', '1');
  if (typeof retryAfter === 'number') response.setHeader('Retry-After', retryAfter);
  sendJson(response, document, 'application/problem+json');
}
