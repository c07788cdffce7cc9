import type { Previews } from '../../query/previews.js';
import { holdsBytes } from '../field-facts.js';
import type { Column } from './columns.js';
import type { Subject } from './predicate.js';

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
