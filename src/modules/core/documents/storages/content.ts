import { createHash } from 'node:crypto';
import { Problem } from '../../../../query/problem.js';

/** How much of a document is in memory at once. */
export const SLICE_BYTES = 2 * 1024 * 1024;

/** A document's bytes. Between two slices nothing is held open, so a slow reader keeps no connection from others. */
export interface Content {
  readonly size: number;
  /** It fails if the document has been replaced since it was opened. */
  slice(start: number, length: number): Promise<Buffer>;
  /** The SHA-256 of these bytes as they are now, in hex. Set if `slice` may miss a change. */
  digest?(start: number, length: number): Promise<unknown>;
}

export function documentChanged(): Problem {
  return new Problem(409, 'document_changed', 'The document changed while it was being read.', { hint: 'Try again.' });
}

/** The last slice comes only if all of them are of one version, so that nobody takes a torn file for a whole one. */
export async function* slicesOf(content: Content, start = 0, end = content.size): AsyncGenerator<Buffer> {
  const hash = content.digest && end - start > SLICE_BYTES ? createHash('sha256') : undefined;
  for (let at = start; at < end; at += SLICE_BYTES) {
    const length = Math.min(SLICE_BYTES, end - at);
    const bytes = await content.slice(at, length);
    if (bytes.length !== length) throw documentChanged();
    hash?.update(bytes);
    if (hash && at + length === end && hash.digest('hex') !== (await content.digest?.(start, end - start)))
      throw documentChanged();
    yield bytes;
  }
}

export async function wholeOf(content: Content): Promise<Buffer> {
  const slices: Buffer[] = [];
  for await (const slice of slicesOf(content)) slices.push(slice);
  return Buffer.concat(slices);
}
