import type { Operator } from './operators.js';
import type { Previews } from './previews.js';

export type Scalar = string | number | boolean | null;

/** Stands for an attribute of the caller. `id`, `email` and `role` are always set. */
export interface UserAttribute {
  readonly user: string;
}

/** A field's whole name, else a dotted path. An array of names is always a path. */
export type Property = string | readonly string[];

export type FilterValue = Scalar | UserAttribute | FilterGroup;

/** How many places the point moves when a number is shown, or the property whose currency says so for each record. */
export type ShownScale = number | string;

export interface FilterCondition {
  readonly property: Property;
  readonly operator: Operator;
  readonly values: readonly FilterValue[];
  /** With `shown`, the values are in the unit that people see: euros where cents are stored. */
  readonly unit?: 'shown';
  /** The scale that shown values were written for. If the field has another by now, the condition is refused. */
  readonly scale?: ShownScale;
}

export interface FilterGroup {
  readonly conditional: 'and' | 'or';
  readonly expressions: readonly Filter[];
}

export type Filter = FilterGroup | FilterCondition;

export type Direction = 'asc' | 'desc';

export interface Sort {
  readonly property: Property;
  readonly direction?: Direction;
}

export interface Pagination {
  readonly per_page?: number;
  readonly page?: number;
  readonly cursor?: string;
}

export interface Query {
  readonly view?: string;
  readonly segment?: string;
  readonly search?: string;
  readonly filter_group?: FilterGroup;
  readonly sort?: Sort | readonly Sort[];
  readonly pagination?: Pagination;
  readonly fields?: readonly Property[];
  readonly time_zone?: string;
  /** Only a read of a page or a record takes it. */
  readonly previews?: Previews;
}

/** The property that names the row itself, for `in_segment`. */
export const SELF = '$self';

export function isGroup(node: Filter | FilterValue): node is FilterGroup {
  return typeof node === 'object' && node !== null && 'conditional' in node;
}

export function isUserAttribute(value: FilterValue): value is UserAttribute {
  return typeof value === 'object' && value !== null && 'user' in value;
}

export function toGroup(filter: Filter): FilterGroup {
  return isGroup(filter) ? filter : { conditional: 'and', expressions: [filter] };
}

export function sortsOf(sort: Query['sort']): readonly Sort[] {
  if (sort === undefined) return [];
  return 'property' in sort ? [sort] : sort;
}

export function propertyName(property: Property): string {
  return typeof property === 'string' ? property : property.join('.');
}
