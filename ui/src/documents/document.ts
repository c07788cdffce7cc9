import { Cut, type DocumentFormat, isDocumentFormat, type Value } from '../../../src/ui-contract';
import { resourceUrl } from '../api/client';
import type { Field, Resource, Row } from '../api/types';
import { fileNameIn, sizeOfBytes, webAddress } from '../values/document-value';

/** Where the API gives a document. */
export interface Kept {
  readonly path: string;
  /** For a masked one, why the user needs to see it. */
  readonly reason?: string;
  readonly onLogged?: () => void;
}

/** A file that can be shown. */
export interface Document {
  /** It changes when the file does. */
  readonly id: string;
  readonly name: string;
  readonly size?: number;
  /** A path of the API, or else an address that was found in the data. */
  readonly from: Kept | { readonly url: string; readonly isImage: boolean };
}

export type DocumentField = Field & { readonly format: DocumentFormat };

export function isDocumentField(field: Field): field is DocumentField {
  return isDocumentFormat(field.format) && !field.masked;
}

export function documentPath({ name }: Resource, key: string, field: string): string {
  return `${resourceUrl(name)}/records/${encodeURIComponent(key)}/documents/${encodeURIComponent(field)}`;
}

function sourceOf(resource: Resource, key: string, field: DocumentField, value: Value): Document['from'] | undefined {
  const { name, format } = field;
  if (format.holds !== 'url') return { path: documentPath(resource, key, name) };
  const url = webAddress(value);
  return (
    url && { url: url.href, isImage: format.kind === 'image' || /\.(png|jpe?g|gif|webp|avif)$/i.test(url.pathname) }
  );
}

/** The documents that these fields of a record hold. */
export function documentsIn(resource: Resource, fields: readonly DocumentField[], { key, values }: Row): Document[] {
  return fields.flatMap((field) => {
    const value = values[field.name];
    const isHeld = value instanceof Cut || (typeof value === 'string' && value !== '' && value !== '\\x');
    const from = isHeld && key !== null ? sourceOf(resource, key, field, value) : undefined;
    if (!isHeld || !from) return [];
    const named = field.format.name_field === undefined ? undefined : values[field.format.name_field];
    return {
      id: JSON.stringify([from, value]),
      name: (typeof named === 'string' && named.trim()) || (fileNameIn(field.format, value) ?? field.label),
      size: field.format.holds === 'bytes' ? sizeOfBytes(value) : undefined,
      from,
    };
  });
}
