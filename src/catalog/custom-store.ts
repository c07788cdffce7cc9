import type { Direction } from '../query/ast.js';
import type { FieldType } from '../query/operators.js';

export const STORE_OPERATORS = ['eq', 'gt', 'gte', 'lt', 'lte', 'contains', 'starts_with', 'ends_with'] as const;

export type StoreOperator = (typeof STORE_OPERATORS)[number];

export interface StoreField {
  readonly type: Exclude<FieldType, 'array'>;
  /** Whether it holds a list of values of the type. */
  readonly array?: boolean;
  /** The values of an enum, in their order. */
  readonly choices?: readonly string[];
  /** By default true, except in the key. */
  readonly nullable?: boolean;
}

/** A test that every wanted row passes. With several values, a row passes if it matches any. */
export interface StoreFilter {
  readonly field: string;
  readonly operator: StoreOperator;
  readonly values: readonly [string, ...string[]];
}

export interface StoreRequest {
  /**
   * Backroom tests every row again, so a store may return rows that fail these. It must never leave out one that
   * passes.
   */
  readonly filters: readonly StoreFilter[];
  /** The words of the search. As with `filters`, a store may return extra rows. */
  readonly words: readonly string[];
  /** If set, the rows must come in this order. Ties may come in any. */
  readonly sort?: { readonly field: string; readonly direction: Direction };
  /** Aborts when the client leaves, the time is up, or no more rows are needed. */
  readonly signal: AbortSignal;
}

/** A custom source of rows. Backroom does in memory whatever filtering and sorting the store does not take on. */
export interface Store {
  readonly fields: Readonly<Record<string, StoreField['type'] | StoreField>>;
  readonly key: readonly string[];
  /** The filters, sorts and search that are passed to `rows`. By default, none. */
  readonly pushDown?: {
    readonly filters?: Readonly<Record<string, readonly StoreOperator[]>>;
    readonly sorts?: readonly string[];
    readonly search?: boolean;
  };
  /** The most rows that one query reads. Default 10,000. */
  readonly rowLimit?: number;
  rows(request: StoreRequest): Iterable<object> | AsyncIterable<object> | Promise<Iterable<object>>;
}

export function storeField(field: Store['fields'][string]): StoreField {
  return typeof field === 'string' ? { type: field } : field;
}
