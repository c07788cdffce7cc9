import type { ServerResponse } from 'node:http';
import { stringifyExactJson } from '../../../query/exact-json.js';
import { exchangeOf } from './exchange.js';

const DRAIN_MS = 10_000;

export function setCommonHeaders(response: ServerResponse): void {
  response.setHeader('X-Request-Id', exchangeOf(response.req).requestId);
  response.setHeader('Cache-Control', 'no-store');
  response.setHeader('X-Content-Type-Options', 'nosniff');
}

/**
 * Reads and discards the rest of the request before ending the response. Closing while the client is still sending
 * would reset the connection, and the client would lose the answer.
 */
function endAfterDraining(response: ServerResponse): void {
  const timer = setTimeout(() => response.destroy(), DRAIN_MS).unref();
  response.once('close', () => clearTimeout(timer));
  response.req.once('end', () => response.end()).resume();
}

export function sendJson(response: ServerResponse, body: unknown, type = 'application/json; charset=utf-8'): void {
  const bytes = Buffer.from(stringifyExactJson(body));
  response.setHeader('Content-Type', type);
  response.setHeader('Content-Length', bytes.length);
  if (response.req.complete) return void response.end(bytes);
  response.write(bytes);
  endAfterDraining(response);
}
