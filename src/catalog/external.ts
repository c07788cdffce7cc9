import type { Operator } from '../query/operators.js';
import { Problem, quote } from '../query/problem.js';
import type { Store, StoreField } from './custom-store.js';
import type { Freshness } from './model.js';
import type { IndexOptions } from './opensearch-options.js';

/** How an index holds one field. */
export interface IndexColumn {
  /** The field of the mapping that holds the exact value: its own name, or that of a keyword below it. */
  readonly path: string;
  /** Its type in the mapping. */
  readonly mapped: string;
  /** For a whole number or a scaled one, the digits after the point. */
  readonly scale?: number;
}

/** Where the rows of a resource are, when they are not in PostgreSQL. */
export type External =
  | { readonly kind: 'store'; readonly store: Store }
  | { readonly kind: 'index'; readonly options: IndexOptions; readonly columns: Readonly<Record<string, IndexColumn>> };

export interface ExternalField extends StoreField {
  /** The only operators that it takes. By default, all those of its type. */
  readonly operators?: readonly Operator[];
  readonly sortable?: boolean;
  /** Whether the source sorts by it cheaply. */
  readonly indexed: boolean;
}

/** What a store holds, and what it can do with each field. */
export interface ExternalShape {
  readonly external: External;
  readonly fields: Readonly<Record<string, ExternalField>>;
  readonly key: readonly string[];
}

/**
 * Only a PostgreSQL table can have stored members. A segment of any other store is evaluated for each request, and so
 * is always fresh.
 */
export function freshnessOn(resource: { readonly external?: External } | undefined, asked: Freshness): Freshness {
  return resource?.external ? 'per_request' : asked;
}

export function notInPostgres(resource: string): Problem {
  return new Problem(
    400,
    'not_supported',
    `${quote(resource)} is not kept in PostgreSQL, so this does not apply to it.`,
  );
}
