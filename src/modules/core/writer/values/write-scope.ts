import type { Resource } from '../../../../catalog/model.js';
import { type ResolveContext, UNRESTRICTED } from '../../../../catalog/resolve/context.js';
import type { Predicate } from '../../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../../catalog/resolve/rules.js';
import { ruleOf } from '../../../../segments/definitions/directory.js';
import type { Visit } from '../../access/gate.js';

/**
 * A context that evaluates a segment's rule directly, because its stored members do not reflect an open transaction.
 */
export function writingContext({ context, segments: { directory } }: Visit): ResolveContext {
  const segment: ResolveContext['segment'] = (name, resource, inner, pointer) => {
    const found = directory.segment(directory.rowFor(name, resource, pointer));
    if (found.source.kind === 'keys') return context.segment(name, resource, inner, pointer);
    return ruleOf(found, { ...inner, policy: UNRESTRICTED });
  };
  return { ...context, segment };
}

/** The condition for the rows in the caller's scope, with any segments that it reads already settled. */
export async function rowsInScope(
  { visit, context }: { readonly visit: Visit; readonly context: ResolveContext },
  resource: Resource,
): Promise<Predicate> {
  const scope = scopeOf(resource, context);
  await visit.segments.settle();
  return scope;
}
