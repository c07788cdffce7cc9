import type { Value } from '../query/exact-json.js';
import type { Field } from './model.js';

/** A row at one moment. Its values are as stored: no transformer has seen them. */
export interface RowImage {
  readonly key: readonly string[];
  readonly values: ReadonlyMap<Field, Value>;
}
