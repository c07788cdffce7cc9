import type { Fragment } from '../../../../catalog/define/stored-setting.js';
import { shortName } from '../../../../catalog/introspect/schema.js';
import type { Field, Resource } from '../../../../catalog/model.js';
import type { Sample, Wanted } from '../../../core/unscoped/row-sampler.js';

export const KINDS = ['relation', 'scope', 'timestamps', 'lock_version', 'secret'] as const;

export type Kind = (typeof KINDS)[number];

export interface Suggestion {
  readonly id: string;
  readonly kind: Kind;
  readonly resource: string;
  readonly field?: string;
  readonly reason: string;
  readonly change: Fragment;
}

/** A column that refers to another resource's key. It gets its names when it is offered. */
export interface Reference {
  readonly field: Field;
  /** What the target is to the row: `author`, for `author_id`. */
  readonly role: string;
  readonly target: Resource;
  readonly reason: string;
}

/** A pair of a type and an id, with what each type that was seen refers to. */
export interface Pair {
  readonly name: string;
  readonly type: Field;
  readonly id: Field;
  readonly parents: readonly { readonly type: string; readonly target: Resource; readonly tally: Tally }[];
}

/** How many rows were looked at, and how many of them bore a guess out. */
export interface Tally {
  readonly rows: number;
  readonly matched: number;
}

/** What one table's names and rows suggest, whatever has been decided since. It holds no value but the names of types. */
export interface Findings {
  readonly references: readonly Reference[];
  readonly pairs: readonly Pair[];
  readonly others: readonly Suggestion[];
}

/** A guess that a sample has yet to bear out. */
export interface Guess<Found> {
  readonly wanted: Wanted;
  readonly judge: (sample: Sample) => Found[] | Promise<Found[]>;
}

export function columnName({ name, source }: Field): string {
  return source.kind === 'column' ? source.column : name;
}

/** `subject` tells it from the others of its kind on the table. The id outlives a change of the resource's name. */
export function suggestion(
  kind: Kind,
  resource: Resource,
  about: { readonly field?: Field; readonly subject?: string; readonly reason: string },
  change: Omit<Fragment, 'table'>,
): Suggestion {
  const { field, subject, reason } = about;
  const table = shortName(resource.table);
  const id = `${kind}:${table}${subject === undefined ? '' : `.${subject}`}`;
  return { id, kind, resource: resource.name, field: field?.name, reason, change: { table, ...change } };
}

/** Rounded down, so that 100% means all. */
export function shareOf({ rows, matched }: Tally): string {
  return `${Math.floor((100 * matched) / rows)}% of ${rows} sampled ${rows === 1 ? 'row' : 'rows'}`;
}
