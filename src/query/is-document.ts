import type { DocumentFormat } from './document-format.js';

/** It is apart from the schema, since the browser runs it and must not load zod. */
export function isDocumentFormat(format: { readonly kind: string } | undefined): format is DocumentFormat {
  return format?.kind === 'file' || format?.kind === 'image';
}
