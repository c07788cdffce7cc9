import type { Resource } from '../catalog/model.js';
import type { MemberSet, Operand, OrderTerm, Predicate } from '../catalog/resolve/predicate.js';
import type { Value } from '../query/exact-json.js';
import type { AggregatePlan, StoredGroup } from './aggregate.js';

/** A row's place in an order: one text or NULL for each term. Only the store that gave it can read it. */
export type Position = readonly (string | null)[];

/** The rows of a resource that meet a condition and, if `members` is given, belong to that segment. */
export interface Selection {
  readonly resource: Resource;
  readonly where: Predicate;
  readonly members?: MemberSet;
}

export interface ListPlan extends Selection {
  /** A total order. NULLs come last ascending and first descending. */
  readonly order: readonly OrderTerm[];
  readonly columns: readonly Operand[];
  /** Only rows strictly after this position. */
  readonly after?: Position;
  readonly offset: number;
  readonly limit: number;
}

export interface StoredRow {
  /** Canonical text for each key field. */
  readonly key: readonly string[];
  /** One for each of the plan's columns. */
  readonly values: readonly Value[];
  readonly position: Position;
}

export interface CountPlan extends Selection {
  /** Past this many rows the count may stop being exact. Absent, it must be exact. */
  readonly exactUpTo?: number;
}

export interface Count {
  readonly count: number;
  readonly accuracy: 'exact' | 'estimate' | 'at_least';
}

export interface Execution {
  readonly timeoutMs: number;
  /** Aborts when the client leaves. */
  readonly signal?: AbortSignal;
  /** Whether the work reads a segment's stored members. */
  readonly readsMembers?: boolean;
  /** Names that lead from a statement back to its screen: resource, view, segment, request. */
  readonly tags: Readonly<Record<string, string | undefined>>;
}

export interface QueryEngine {
  list(plan: ListPlan, execution: Execution): Promise<StoredRow[]>;
  count(plan: CountPlan, execution: Execution): Promise<Count>;
  aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]>;
}
