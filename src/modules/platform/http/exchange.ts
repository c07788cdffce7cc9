import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Caller } from '../../../catalog/model.js';
import type { Value } from '../../../query/exact-json.js';

/**
 * What is known about a request so far. It is kept off the request object, where a host's middleware could overwrite
 * it.
 */
export interface Exchange {
  readonly requestId: string;
  /** Settles when the body has been read: to `undefined` if it is not JSON, and so was left in the stream. */
  body?: Promise<Value | undefined>;
  caller?: Caller;
}

const exchanges = new WeakMap<IncomingMessage, Exchange>();

export function exchangeOf(request: IncomingMessage): Exchange {
  let exchange = exchanges.get(request);
  if (!exchange) exchanges.set(request, (exchange = { requestId: randomUUID() }));
  return exchange;
}
