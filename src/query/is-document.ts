import type { DocumentFormat } from './document-format.js';

// Apart from the schemas, because the UI runs it, and zod would break the page's content security policy.
export function isDocumentFormat(format: { readonly kind: string } | undefined): format is DocumentFormat {
  return format?.kind === 'file' || format?.kind === 'image';
}
