/** How many of a file's first bytes tell its type. */
export const SNIFFED_BYTES = 32;

const UNKNOWN = 'application/octet-stream';

/** The types that a browser shows without running anything in them. Each pattern is for the first bytes, as Latin-1. */
const SHOWN = [
  { type: 'application/pdf', extension: 'pdf', start: /^%PDF-/ },
  { type: 'image/png', extension: 'png', start: /^\x89PNG\r\n/ },
  { type: 'image/jpeg', extension: 'jpg', start: /^\xff\xd8\xff/ },
  { type: 'image/gif', extension: 'gif', start: /^GIF8[79]a/ },
  { type: 'image/webp', extension: 'webp', start: /^RIFF.{4}WEBP/s },
  { type: 'image/avif', extension: 'avif', start: /^.{4}ftypavi[fs]/s },
  { type: 'image/bmp', extension: 'bmp', start: /^BM.{4}\0{4}/s },
];

/** The media type that a file's first bytes show. What the data or the sender says of it is never believed. */
export function sniff(bytes: Buffer): string {
  const start = bytes.toString('latin1', 0, SNIFFED_BYTES);
  return SHOWN.find((known) => known.start.test(start))?.type ?? UNKNOWN;
}

export const isShownInline = (type: string): boolean => type !== UNKNOWN;

export const isImage = (type: string): boolean => type.startsWith('image/');

/** With its dot, or empty for an unknown type. */
export function extensionOf(type: string): string {
  const known = SHOWN.find((one) => one.type === type);
  return known ? `.${known.extension}` : '';
}

const LONGEST_NAME = 200;

/** The last part of a path, without the characters that could hide its real end or break a header. */
export function safeFileName(name: string): string {
  const last = name.split(/[/\\]/).at(-1) ?? '';
  return Array.from(last.replace(/[\p{Cc}\p{Cf}\p{Surrogate}]/gu, '').trim())
    .slice(-LONGEST_NAME)
    .join('');
}
