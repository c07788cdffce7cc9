import { createHash } from 'node:crypto';

/** An index entry holds about 2,700 bytes. */
const MOST_BYTES = 2000;
const KEPT_CHARACTERS = 200;

/** A key as the log holds it. One that its index could not take is cut short, and told from others by its hash. */
export function loggedKey(key: string): string {
  if (Buffer.byteLength(key) <= MOST_BYTES) return key;
  return `${key.slice(0, KEPT_CHARACTERS)}…${createHash('sha256').update(key).digest('hex')}`;
}
