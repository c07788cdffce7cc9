import type { ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Response } from 'express';
import { stringifyExactJson } from '../../../query/exact-json.js';
import { exchangeOf } from './exchange.js';

const DRAIN_MS = 10_000;
const JSON_TYPE = 'application/json; charset=utf-8';
const WORTH_COMPRESSING = 64 * 1024;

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

function send(response: ServerResponse, bytes: Buffer, type: string): void {
  response.setHeader('Content-Type', type);
  response.setHeader('Content-Length', bytes.length);
  if (response.req.complete) return void response.end(bytes);
  response.write(bytes);
  endAfterDraining(response);
}

export function sendJson(response: ServerResponse, body: unknown, type = JSON_TYPE): void {
  send(response, Buffer.from(stringifyExactJson(body)), type);
}

/** For a long answer that holds no business data. The size of compressed data can give its content away. */
export async function sendCompressedJson(response: Response, body: unknown): Promise<void> {
  const bytes = Buffer.from(stringifyExactJson(body));
  response.vary('Accept-Encoding');
  if (bytes.length < WORTH_COMPRESSING || !response.req.acceptsEncodings('gzip')) {
    send(response, bytes, JSON_TYPE);
    return;
  }
  const packed = await promisify(gzip)(bytes, { level: 3 });
  send(response.setHeader('Content-Encoding', 'gzip'), packed, JSON_TYPE);
}
