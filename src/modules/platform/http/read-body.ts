import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Value } from '../../../query/exact-json.js';
import type { Limits } from '../../../query/limits.js';
import { Problem } from '../../../query/problem.js';
import { exchangeOf } from './exchange.js';
import { parseBody } from './parse-body.js';
import { sendProblem } from './send-problem.js';

export type Middleware = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const UPLOAD_ROUTE = /^[^?]*\/(?:import|segment-from-list|uploads|config\/(?:diff|apply))(?:\?|$)/;
const OTHER_CHARSET = /charset=(?!"?utf-?8)/i;

function isPlainJson({ headers }: IncomingMessage): boolean {
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = headers;
  return JSON_TYPE.test(type) && !OTHER_CHARSET.test(type) && encoding === 'identity';
}

/**
 * Relabels an uploaded file as binary. curl labels it as a form by default, and a host's body parser would then consume
 * it.
 */
function keepFromFormParsers({ headers, url = '' }: IncomingMessage): void {
  if (UPLOAD_ROUTE.test(url) && /urlencoded|^text\//i.test(headers['content-type'] ?? ''))
    headers['content-type'] = 'application/octet-stream';
}

function collect(request: IncomingMessage, most: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const refuse = (): void =>
      reject(new Problem(413, 'limit_exceeded', `A JSON body holds at most ${most} bytes.`, { limit: 'bodyBytes' }));
    if (Number(request.headers['content-length']) > most) {
      refuse();
      return;
    }
    const chunks: Buffer[] = [];
    let size = 0;
    const keep = (chunk: Buffer): void => {
      size += chunk.length;
      if (size <= most) return void chunks.push(chunk);
      request.off('data', keep);
      chunks.length = 0;
      refuse();
    };
    request.on('data', keep);
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new Problem(400, 'invalid_json', 'The body was cut short.')));
  });
}

async function readBody(request: IncomingMessage, limits: Limits): Promise<Value | undefined> {
  const { 'content-length': length, 'transfer-encoding': chunked } = request.headers;
  if (!chunked && !Number(length)) return {};
  keepFromFormParsers(request);
  if (!isPlainJson(request) || request.readableEnded) return undefined;
  return parseBody(await collect(request, limits.bodyBytes), limits);
}

/** Reads a JSON body, once. Any other kind is left in the stream, for a route that wants it raw. */
export function bodyReader(limits: Limits, refuse = sendProblem): Middleware {
  return (request, response, next) => {
    (exchangeOf(request).body ??= readBody(request, limits)).then(
      () => next(),
      (error: unknown) => refuse(response, error),
    );
  };
}
