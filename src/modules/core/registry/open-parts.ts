import type { Resource } from '../../../catalog/model.js';
import { type Policy, type ResolveContext, UNRESTRICTED } from '../../../catalog/resolve/context.js';
import { resolveFilter } from '../../../catalog/resolve/filters.js';
import { findProperty, memberOf, membersOf } from '../../../catalog/resolve/properties.js';
import { type FilterGroup, isGroup, toGroup } from '../../../query/ast.js';
import { attempt, Problem } from '../../../query/problem.js';

/** Throws a `Problem` if a part of a definition does not fit what this context sees. */
export type Test = (context: ResolveContext) => unknown;

/** What a test has against a part, if anything. */
export function problemIn(test: Test, context: ResolveContext): Problem | undefined {
  try {
    test(context);
    return undefined;
  } catch (error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}

export function isAboutMissingName({ code }: Problem): boolean {
  return code === 'unknown_property' || code === 'unknown_segment';
}

function seesAllOf(resource: Resource, context: ResolveContext): boolean {
  return [...membersOf(resource, { ...context, policy: UNRESTRICTED }).keys()].every((name) => {
    const member = memberOf(resource, name, context);
    return member !== undefined && !(member.kind === 'subject' && member.masked);
  });
}

/**
 * Whether the caller may be shown a part: it is sound, or broken for them just as for an administrator. A name that is
 * gone may be the old name of something hidden, so it is only for those who see all of the resources on its path.
 */
export function isOpenPart(test: Test, context: ResolveContext): boolean {
  const { policy } = context;
  if (policy === UNRESTRICTED) return true;
  const problem = problemIn(test, context);
  if (problem?.message !== problemIn(test, { ...context, policy: UNRESTRICTED })?.message) return false;
  if (!problem || !isAboutMissingName(problem)) return true;
  const searched = new Set<Resource>();
  const noting: Policy = {
    canRead: (resource) => policy.canRead(resource),
    scope: (resource) => policy.scope(resource),
    visibility: (resource, name) => (searched.add(resource), policy.visibility(resource, name)),
  };
  problemIn(test, { ...context, policy: noting });
  return [...searched].every((resource) => seesAllOf(resource, context));
}

/** Resolving stops at the first fault, so each condition is tried by itself. */
export function isOpenFilter({ expressions }: FilterGroup, owner: Resource, context: ResolveContext): boolean {
  return expressions.every((filter) => {
    if (isGroup(filter)) return isOpenFilter(filter, owner, context);
    const found = attempt(() => findProperty(owner, filter.property, context));
    if (found?.kind === 'subject' && found.masked) return false;
    return (
      isOpenPart((one) => resolveFilter(toGroup(filter), owner, one, ''), context) &&
      filter.values
        .filter(isGroup)
        .every((inner) => found?.kind === 'relation' && isOpenFilter(inner, found.target, context))
    );
  });
}
