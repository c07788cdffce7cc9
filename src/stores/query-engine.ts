import type { SourceName } from '../catalog/model.js';
import type { Operand, OrderTerm } from '../catalog/resolve/predicate.js';
import type { SortValues, Selection } from '../catalog/resolve/selection.js';
import type { Execution } from '../db/database.js';
import type { Count, Fallback } from '../query/aggregation.js';
import type { Value } from '../query/exact-json.js';
import type { AggregatePlan, StoredGroup } from './aggregate.js';

export interface ListPlan extends Selection {
  /** A total order. NULLs come last ascending and first descending. */
  readonly order: readonly OrderTerm[];
  readonly columns: readonly Operand[];
  /** Only rows strictly after the one with these sort values. */
  readonly after?: SortValues;
  readonly offset: number;
  readonly limit: number;
  /** Whether a column whose value is in a source that is down may be left out, instead of failing the list. */
  readonly partial?: boolean;
}

export interface StoredRow {
  /** Canonical text for each key field. */
  readonly key: readonly string[];
  /** One for each of the plan's columns. */
  readonly values: readonly Value[];
  readonly sortValues: SortValues;
  /** For a `partial` plan: the places in `values` that were left out, each with the source that is down. */
  readonly missing?: ReadonlyMap<number, SourceName>;
}

export interface CountPlan extends Selection {
  /** Past this many rows the count may stop being exact. Absent, it must be exact. */
  readonly exactUpTo?: number;
}

export interface QueryEngine {
  list(plan: ListPlan, execution: Execution): Promise<StoredRow[]>;
  count(plan: CountPlan, execution: Execution): Promise<Count>;
  aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]>;
}

/** Answers from the index of a mirrored resource, or says why not. */
export interface MirrorReads {
  list(plan: ListPlan, execution: Execution): Promise<StoredRow[] | Fallback>;
  count(plan: CountPlan, execution: Execution): Promise<Count | Fallback>;
}
