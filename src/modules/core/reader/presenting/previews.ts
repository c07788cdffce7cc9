import type { Column } from '../../../../catalog/resolve/columns.js';
import { Cut } from '../../../../query/cut.js';
import { textOf, type Value } from '../../../../query/exact-json.js';
import { PREVIEW_CHARACTERS, WHOLE_UP_TO } from '../../../../query/previews.js';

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
