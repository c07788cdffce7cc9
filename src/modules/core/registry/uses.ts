import { type ResolveContext, UNRESTRICTED } from '../../../catalog/resolve/context.js';
import { resolveFilter } from '../../../catalog/resolve/filters.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import { type Filter, type FilterCondition, isGroup, isUserAttribute, type Query } from '../../../query/ast.js';
import { attempt, Problem } from '../../../query/problem.js';
import type { Visit } from '../access/gate.js';
import type { Reference } from './kind.js';

/** Stands for a segment that a user's attribute names. No segment can have this name. */
const UNKNOWN = '\0';

/** Among an entry's uses: any segment of the resource, made yet or not. */
export function anySegmentOf(resource: string): Reference {
  return { kind: 'any segment', name: resource };
}

function namesSegments({ operator }: FilterCondition): boolean {
  return operator === 'in_segment' || operator === 'not_in_segment';
}

/** The segments that a filter names, whether or not it still fits the schema. */
export function segmentsNamedIn(filter: Filter | undefined): string[] {
  if (!filter) return [];
  if (isGroup(filter)) return filter.expressions.flatMap(segmentsNamedIn);
  return filter.values.flatMap((value) =>
    isGroup(value) ? segmentsNamedIn(value) : namesSegments(filter) && typeof value === 'string' ? value : [],
  );
}

/** One filter for each condition, so that a fault or a missing attribute in one does not hide what another reads. */
function conditionsOf(filter: Filter): FilterCondition[] {
  if (isGroup(filter)) return filter.expressions.flatMap(conditionsOf);
  const inner = filter.values.flatMap((value) => (isGroup(value) ? conditionsOf(value) : []));
  if (inner.length > 0)
    return inner.map((one) => ({ ...filter, values: [{ conditional: 'and', expressions: [one] }] }));
  if (!filter.values.some(isUserAttribute)) return [filter];
  return namesSegments(filter)
    ? [{ ...filter, values: [UNKNOWN] }]
    : [filter, { property: filter.property, operator: 'exist', values: [] }];
}

/** The segments that a filter reads: those that it names, and those behind a virtual property or a base scope. */
export function usesOfFilter(filter: Filter | undefined, resourceName: string, { context }: Visit): Reference[] {
  const uses: Reference[] = segmentsNamedIn(filter).map((name) => ({ kind: 'segments', name }));
  const segment: ResolveContext['segment'] = (name, owner) => {
    uses.push(name === UNKNOWN ? anySegmentOf(owner.name) : { kind: 'segments', name });
    return ALWAYS;
  };
  const resource = context.catalog.resources.get(resourceName);
  if (!filter || !resource) return uses;
  for (const condition of conditionsOf(filter))
    attempt(() => resolveFilter(condition, resource, { ...context, policy: UNRESTRICTED, segment }));
  return uses;
}

export function usesOfQuery(query: Query | undefined, resource: string, visit: Visit): Reference[] {
  const listed = query?.segment === undefined ? [] : [{ kind: 'segments', name: query.segment }];
  return [{ kind: 'resources', name: resource }, ...listed, ...usesOfFilter(query?.filter_group, resource, visit)];
}

export function usesOfRoles(roles: readonly string[] | null | undefined): Reference[] {
  return (roles ?? []).map((name) => ({ kind: 'roles', name }));
}

/** The fault for which `check` refuses, as a kind's own `check` gives it. */
export async function faultOf(check: () => unknown): Promise<Problem[]> {
  try {
    await check();
    return [];
  } catch (error) {
    if (error instanceof Problem && error.status !== 499) return [error];
    throw error;
  }
}
