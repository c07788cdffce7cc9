import type { DocumentFormat } from '../../query/document-format.js';
import { isDocumentFormat } from '../../query/is-document.js';
import type { Limits } from '../../query/limits.js';
import { Problem, quote } from '../../query/problem.js';
import { holdsBytes } from '../field-facts.js';
import type { Field, Resource } from '../model.js';
import type { ResolveContext } from './context.js';
import { findProperty, memberOf } from './properties.js';

/** What kind of document a field holds, whoever asks. Any column of bytes holds a file. */
export function documentIn(resource: Resource, field: Field): DocumentFormat | undefined {
  const format = resource.presentation.formats.get(field.name);
  // What is stored is not the document, and a transformer cannot be given it in slices.
  if (holdsBytes(field) && field.transform) return undefined;
  if (isDocumentFormat(format)) return format;
  return holdsBytes(field) ? { kind: 'file', holds: 'bytes' } : undefined;
}

/** The field of this name, if it holds bytes or a key, and the caller may read it or `reveals` it. */
export function findDocument(
  resource: Resource,
  name: string,
  context: ResolveContext,
  reveals = false,
): { field: Field; format: DocumentFormat } {
  const found = findProperty(resource, [name], context);
  const format = found.kind === 'subject' ? documentIn(resource, found.subject.field) : undefined;
  if (found.kind !== 'subject' || !format || format.holds === 'url')
    throw new Problem(400, 'not_a_document', `${quote(name)} holds no document that Backroom keeps.`);
  if (found.masked && !reveals) throw new Problem(403, 'masked_document', `${quote(name)} is masked for your role.`);
  return { field: found.subject.field, format };
}

export function mostBytes(stated: number | undefined, { documentBytes }: Limits): number {
  return Math.min(stated ?? Infinity, documentBytes);
}

/** A document's format for one caller: without its storage, and without names that they may not read. */
export function documentFormatFor(format: DocumentFormat, resource: Resource, context: ResolveContext): DocumentFormat {
  const open = (name: string | undefined): string | undefined => {
    const member = name === undefined ? undefined : memberOf(resource, name, context);
    return member?.kind === 'subject' && !member.masked ? name : undefined;
  };
  return {
    kind: format.kind,
    holds: format.holds,
    name_field: open(format.name_field),
    type_field: open(format.type_field),
    size_field: open(format.size_field),
    max_bytes: format.holds === 'url' ? undefined : mostBytes(format.max_bytes, context.limits),
    shown_on: format.shown_on?.filter((name) => memberOf(resource, name, context)?.kind === 'relation'),
  };
}
