import { holdsBytes } from '../../../../catalog/field-facts.js';
import type { Column } from '../../../../catalog/resolve/columns.js';
import type { Subject } from '../../../../catalog/resolve/predicate.js';
import { Cut } from '../../../../query/cut.js';
import { textOf, type Value } from '../../../../query/exact-json.js';
import { PREVIEW_CHARACTERS, type Previews, WHOLE_UP_TO } from '../../../../query/previews.js';

function cutFor({ field }: Subject, masked: boolean, previews: Previews): Subject['cut'] {
  // A transformer needs the whole value, and `character(n)` would lose its padding.
  if (field.transform || field.source.sqlType === 'bpchar') return undefined;
  const mayBeLarge = previews === 'all' ? ['text', 'json', 'array'].includes(field.type) : holdsBytes(field);
  if (!mayBeLarge) return undefined;
  if (masked && field.type === 'text') return 'end';
  return previews === 'all' ? 'start' : 'version';
}

/** The same columns, whose large values the store is to cut. */
export function withPreviews(columns: readonly Column[], previews: Previews | undefined): readonly Column[] {
  if (!previews) return columns;
  return columns.map((column) => {
    if (column.kind !== 'value' || column.operand.kind !== 'subject') return column;
    const { subject } = column.operand;
    const cut = cutFor(subject, column.masked, previews);
    return cut ? { ...column, operand: { ...column.operand, subject: { ...subject, cut } } } : column;
  });
}

/** What to say of a column's value in place of giving it. A store that cannot cut has given it whole. */
export function cutOf(column: Column, value: Value): Cut | undefined {
  if (value instanceof Cut) return value;
  const isAsked = column.kind === 'value' && column.operand.kind === 'subject' && column.operand.subject.cut;
  if (!isAsked || value === null) return undefined;
  const text = textOf(value);
  const size = Buffer.byteLength(text);
  if (size <= WHOLE_UP_TO.text) return undefined;
  const preview = Array.from(text.slice(0, 2 * PREVIEW_CHARACTERS)).slice(0, PREVIEW_CHARACTERS);
  return new Cut({ size, preview: preview.join('') });
}
