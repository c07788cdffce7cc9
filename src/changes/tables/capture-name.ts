import { createHash } from 'node:crypto';

export const CAPTURE_PREFIX = 'capture_';

export function shortDigest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

/** The name of the function, in `backroom`, that logs one table's changes. Its triggers are named after it. */
export function captureName(topic: string): string {
  return CAPTURE_PREFIX + shortDigest(topic);
}
