import { create as contentDisposition } from 'content-disposition';
import type { Response } from 'express';
import { Problem } from '../../../query/problem.js';
import { extensionOf, isShownInline, safeFileName, sniff, SNIFFED_BYTES } from '../../core/documents/media-type.js';
import { type Content, slicesOf } from '../../core/documents/storages/content.js';
import type { FoundDocument } from '../../core/reader/document-reader.js';
import { sendFile } from '../exports/send-file.js';

const PIECE_BYTES = 64 * 1024;

/** Even if a browser were to take a document for a page, it would run nothing, in no origin. */
const CONTAINED = {
  'Content-Security-Policy': "default-src 'none'; sandbox",
  'X-Content-Type-Options': 'nosniff',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-store',
  'Accept-Ranges': 'bytes',
  'X-Accel-Buffering': 'no',
};

interface Sending {
  readonly download: boolean;
  readonly stallMs: number;
  readonly signal: AbortSignal;
}

/** The one range that was asked for. With `If-Range`, or several, the whole document is the answer. */
function rangeOf(response: Response, { size }: Content): { start: number; end: number } | undefined {
  const ranges = response.req.get('if-range') === undefined ? response.req.range(size, { combine: true }) : undefined;
  if (ranges === -1) {
    response.set('Content-Range', `bytes */${size}`);
    throw new Problem(416, 'invalid_range', `The document has ${size} bytes.`);
  }
  const only = typeof ranges === 'object' && ranges.type === 'bytes' && ranges.length === 1 ? ranges[0] : undefined;
  return only && { start: only.start, end: only.end + 1 };
}

/** An image or a PDF is saved as what it is, whatever its name claims. */
function fileNameFor(claimed: string, type: string): string {
  const [name, extension] = [safeFileName(claimed) || 'document', extensionOf(type)];
  return name
    .toLowerCase()
    .replace(/\.jpeg$/, '.jpg')
    .endsWith(extension)
    ? name
    : name + extension;
}

export async function sendDocument(response: Response, document: FoundDocument, sending: Sending): Promise<void> {
  const { download, stallMs, signal } = sending;
  const content = await document.open({
    download: download || undefined,
    range: response.req.get('range')?.slice(0, 100),
  });
  const range = rangeOf(response, content);
  const { start, end } = range ?? { start: 0, end: content.size };
  // It comes before any header, so that a document which cannot be read is answered with the cause.
  const slices = slicesOf(content, start, end);
  const first = await (range ? slicesOf(content, 0, Math.min(content.size, SNIFFED_BYTES)) : slices).next();
  const head = first.done ? Buffer.alloc(0) : first.value;
  const type = sniff(head);
  const disposition = isShownInline(type) && !download ? 'inline' : 'attachment';
  response.status(range ? 206 : 200).set({
    ...CONTAINED,
    'Content-Type': type,
    'Content-Length': String(end - start),
    'Content-Disposition': contentDisposition(fileNameFor(document.name, type), { type: disposition }),
    ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${content.size}` }),
  });
  await sendFile(response, stallMs, async (destination) => {
    // In pieces, so that a slow client is not taken for one that has stopped.
    const write = async (bytes: Buffer): Promise<void> => {
      for (let at = 0; at < bytes.length; at += PIECE_BYTES)
        await destination.write(bytes.subarray(at, at + PIECE_BYTES), signal);
    };
    if (response.req.method === 'HEAD') return;
    response.flushHeaders();
    if (!range) await write(head);
    for await (const bytes of slices) await write(bytes);
  });
}
