import type { FilterGroup } from '../../query/ast.js';
import type { Limits } from '../../query/limits.js';
import type { Caller, Catalog, Resource } from '../model.js';
import type { LayoutLayer } from '../presentation.js';
import type { MaskedCondition } from './masked.js';
import type { Predicate } from './predicate.js';

export type Visibility = 'visible' | 'masked' | 'hidden';

/** The rows that a role sees of one resource. */
export interface Scope extends FilterGroup {
  /** For a child table, its parents' scopes. Their names are the parents', whose relations the child does not have. */
  readonly inherited?: readonly { readonly resource: Resource; readonly filter: FilterGroup }[];
}

/** What one caller may read. Every name is looked up through it, so what it hides does not exist for that caller. */
export interface Policy {
  canRead(resource: Resource): boolean;
  /** For a field, a virtual property or a relation. */
  visibility(resource: Resource, property: string): Visibility;
  scope(resource: Resource): Scope | undefined;
  /** Whether only an action may change a field or a relation. Absent where nothing is locked. */
  isLocked?(resource: Resource, property: string): boolean;
}

/** For rules that an administrator or the code laid down: scopes and stored segments. */
export const UNRESTRICTED: Policy = { canRead: () => true, visibility: () => 'visible', scope: () => undefined };

export interface ResolveContext {
  readonly catalog: Catalog;
  readonly policy: Policy;
  /** Absent while a stored segment's rule is resolved, since its members are the same for everyone. */
  readonly caller: Caller | undefined;
  readonly limits: Limits;
  readonly now: Date;
  readonly timeZone: string;
  /** Gives the condition for belonging to a segment of `resource`. */
  readonly segment: (name: string, resource: Resource, context: ResolveContext, pointer?: string) => Predicate;
  /** The layouts over a resource for the caller: their role's, then the default. Absent where nobody is looking. */
  readonly layouts?: (resource: Resource) => readonly LayoutLayer[];
  /** Relations crossed so far. */
  readonly crossed: number;
  /**
   * Counts the periods and whole days in the filter being resolved. They are limited, because each needs a time zone
   * calculation and a test of its own.
   */
  readonly spans?: { count: number };
  /** The values that the filter being resolved compares masked fields with. */
  readonly guesses?: Set<string>;
  /** What the stubs in the caller's views and charts stand for. Loaded only for a request that holds one. */
  readonly maskedConditions?: readonly MaskedCondition[];
  /** Set while a role's scope is resolved, so that a value which the database refuses is blamed on it. */
  readonly inRoleScope?: true;
  /** The definitions being expanded, outermost first, to catch one that refers to itself. */
  readonly expanding: readonly string[];
}

/** The context for a definition's own filter, which has its own allowance of relations. */
export function inside(context: ResolveContext, definition: string): ResolveContext {
  return { ...context, crossed: 0, spans: undefined, expanding: [...context.expanding, definition] };
}

/** The context without the stored settings, to tell a mistake in the code from a clash with one of those. */
export function asDeclared(context: ResolveContext): ResolveContext {
  return { ...context, catalog: context.catalog.withoutSettings?.() ?? context.catalog };
}
