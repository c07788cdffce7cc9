import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse } from 'node:querystring';
import { StreamableFile } from '@nestjs/common';
import { ExpressAdapter } from '@nestjs/platform-express';
import type { Express } from 'express';
import type { Limits } from '../../../query/limits.js';
import { Problem } from '../../../query/problem.js';
import { bodyReader } from './read-body.js';
import { sendJson, setCommonHeaders } from './send-json.js';
import { sendProblem } from './send-problem.js';

function isWellFormed(url: string): boolean {
  try {
    return !url.includes('%') || !decodeURIComponent(url).includes('\0');
  } catch {
    return false;
  }
}

function begin(request: IncomingMessage, response: ServerResponse, next: () => void): void {
  setCommonHeaders(response);
  const detail = 'The URL must be percent-encoded UTF-8, with no NUL character.';
  if (isWellFormed(request.url ?? '')) next();
  else sendProblem(response, new Problem(400, 'invalid_url', detail, { hint: 'Write a percent sign as %25.' }));
}

/** An Express instance of our own, which reads and writes JSON without rounding a number. */
export class ApiAdapter extends ExpressAdapter {
  constructor(limits: Limits) {
    super();
    this.getInstance<Express>()
      .disable('x-powered-by')
      .disable('etag')
      // Express by default drops query parameters after the thousandth. Any of them may be a filter, so none may be
      // dropped.
      .set('query parser', (text: string | null) => parse(text ?? '', '&', '=', { maxKeys: 0 }))
      .use(begin, bodyReader(limits));
  }

  override reply(response: ServerResponse, body: unknown, status?: number): void {
    const isDocument = typeof body === 'object' && body !== null && !(body instanceof StreamableFile);
    if (status) response.statusCode = status;
    if (isDocument) sendJson(response, body);
    else super.reply(response, body);
  }
}
