import type { Operator } from '../query/operators.js';
import type { Field, Link, Resource } from './model.js';

/** A type's own comparisons, from its default operator class, as SQL that means the same on any search path. */
export interface TypeOperators {
  readonly eq: string;
  /** Absent for a type that can only be hashed. */
  readonly order?: Readonly<Record<'lt' | 'lte' | 'gte' | 'gt', string>>;
}

export interface TypedLink extends Link {
  /** Set when a bare `=` may not be the one of the columns' type. */
  readonly equality?: { readonly operator: string; readonly sqlType: string };
  /**
   * Set when the two columns are in different sources or stores, so that values have to be carried from one to the
   * other. Each is described as it is stored, with no transformer, whether or not it is a field of a resource.
   */
  readonly ends?: { readonly from: Field; readonly to: Field };
  /** Set when, in one database, the column on `side` holds as text what the other holds as `type`. */
  readonly asText?: { readonly side: keyof Link; readonly type: 'bigint' | 'uuid' };
}

export const USUAL_OPERATORS = { eq: '=', order: { lt: '<', lte: '<=', gte: '>=', gt: '>' } } as const;

/**
 * The operators of a field's own type, if it is compared as it is stored and not as it is shown. A definition that
 * casts the column to another type sets them aside.
 */
export function typeOperatorsOf({ source }: Field): TypeOperators | undefined {
  return source.kind === 'column' && /^(text(\[\])?)?$/.test(source.cast ?? '') ? source.typeOperators : undefined;
}

/** Whether the field is shown as text, but only the database can tell which texts are values of it. */
export function isParsedByDatabase(field: Field): boolean {
  return field.source.kind === 'column' && field.source.cast !== undefined && typeOperatorsOf(field) !== undefined;
}

/** What a field takes beyond the operators of text, because its own type has an order. */
export function orderOperatorsOf(field: Field): Operator[] {
  const isOrdered = isParsedByDatabase(field) && typeOperatorsOf(field)?.order !== undefined;
  return isOrdered ? ['gt', 'gte', 'lt', 'lte', 'between', 'not_between'] : [];
}

/** The zone whose clock a field's timestamps hold, unless that is UTC or they carry their own. */
export function zoneOf({ type, element, source }: Field): string | undefined {
  return (element ?? type) === 'timestamp' && source.kind === 'column' ? source.zone : undefined;
}

/** Links each column of a resource's key to itself. */
export function keyLinks({ key }: Resource): TypedLink[] {
  return key.flatMap(({ source }) => {
    if (source.kind !== 'column') return [];
    const { column, sqlType, typeOperators: { eq: operator = '=' } = {} } = source;
    return { from: column, to: column, ...(operator !== '=' && { equality: { operator, sqlType } }) };
  });
}
