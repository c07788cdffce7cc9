import type { Request } from 'express';
import { parseWith } from '../../../query/parse.js';
import { Problem } from '../../../query/problem.js';
import type { EndpointSpec } from './endpoint.js';
import { exchangeOf } from './exchange.js';

/** Replaces the request's body and query with their validated forms, where `@Body()` and `@Query()` find them. */
export async function validateInput(request: Request, spec: EndpointSpec): Promise<void> {
  // Express defines `query` as a getter.
  if (spec.query) Object.defineProperty(request, 'query', { value: parseWith(spec.query, { ...request.query }) });
  if (!spec.body) return;
  const body = await exchangeOf(request).body;
  if (body === undefined) {
    throw new Problem(415, 'unsupported_media_type', 'The body must be uncompressed JSON in UTF-8.', {
      hint: 'Send the header `Content-Type: application/json`.',
    });
  }
  request.body = parseWith(spec.body, body);
}
