import type { Value } from '../../../../src/ui-contract';
import { isLeftOut } from '../../api/left-out';
import type { Column } from '../../list/columns';
import type { Values } from '../state/use-record';
import { unseenReference } from './field-value';

/** What an application keeps for itself: counters of versions, places in a tree, digests and search vectors. */
const TECHNICAL =
  /^((lock_?|row_?)?version|lft|rgt|lvl|depth|numchild|tree_?id|position|sort_?(order|index)|etag|tsv)$|(^|_)(digest|checksum|hash|salt|fingerprint|search_vector|tsvector|idempotency_key|cache)$/i;

function isBlank(value: Value): boolean {
  if (value === null || value === '') return true;
  const isPlain =
    typeof value === 'object' && (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype);
  return isPlain && Object.keys(value).length === 0;
}

export function isEmpty(column: Column, values: Values): boolean {
  const value = values[column.property] ?? null;
  return !isLeftOut(value) && isBlank(value) && !unseenReference(column, values);
}

/** A key, or one of the resource's default columns, never is. */
export function isTechnical({ found, property }: Column): boolean {
  if (found.kind !== 'field') return false;
  const { field, owner } = found;
  if ([...owner.key, ...owner.presentation.columns].includes(property)) return false;
  return field.type === 'uuid' || TECHNICAL.test(property.replace(/([a-z])([A-Z])/g, '$1_$2'));
}

const MOST_SHOWN_OFF = 3;

/** The flags that say No, if they are many. One of the resource's default columns is never among them. */
export function flagsOff(columns: readonly Column[], values: Values): Column[] {
  const off = columns.filter(
    ({ found, property }) => values[property] === false && !found.owner.presentation.columns.includes(property),
  );
  return off.length > MOST_SHOWN_OFF ? off : [];
}

/** A value from another table may come late, and must not pass for an empty one until then. */
export function hasCome(column: Column, values: Values): boolean {
  return Object.hasOwn(values, column.property) || unseenReference(column, values) !== undefined;
}

const STAMP = /^(date_?)?(created|inserted|updated|modified)(_?(at|on))?$/i;

/** The key and the resource's default columns come first, and the times of creation and change last. */
export function rankOf({ found: { owner }, property }: Column): number {
  if (owner.key.includes(property)) return 0;
  if (STAMP.test(property)) return 3;
  return owner.presentation.columns.includes(property) || property === owner.label_field ? 1 : 2;
}
