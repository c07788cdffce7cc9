import { mostBytes } from '../../../catalog/resolve/documents.js';
import type { DocumentFormat, UploadDescription } from '../../../query/document-format.js';
import type { Limits } from '../../../query/limits.js';
import { Problem, quote } from '../../../query/problem.js';
import { isImage } from './media-type.js';

/** What a field, or an input of an action's form, takes. */
export type FileRules = Pick<DocumentFormat, 'kind' | 'max_bytes'>;

export function fileTooLarge(field: string, most: number): Problem {
  const detail = `${quote(field)} takes a file of at most ${most} bytes.`;
  return new Problem(413, 'limit_exceeded', detail, { limit: 'documentBytes', field });
}

export function requireAcceptable(
  field: string,
  rules: FileRules,
  { size, type }: Pick<UploadDescription, 'size' | 'type'>,
  limits: Limits,
): void {
  const most = mostBytes(rules.max_bytes, limits);
  if (size > most) throw fileTooLarge(field, most);
  if (rules.kind === 'image' && !isImage(type))
    throw new Problem(415, 'not_an_image', `${quote(field)} takes an image: PNG, JPEG, GIF, WebP, AVIF or BMP.`, {
      field,
    });
}
