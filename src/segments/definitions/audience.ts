import { type Policy, type ResolveContext, UNRESTRICTED } from '../../catalog/resolve/context.js';
import type { Predicate } from '../../catalog/resolve/predicate.js';
import { conditionSignature } from '../../catalog/resolve/signature.js';
import { SCHEMA } from '../../db/home.js';
import { attempt } from '../../query/problem.js';
import { type Directory, ruleOf } from './directory.js';
import type { SegmentRow } from './segment-row.js';

/**
 * How much of a segment a caller gets. Membership tells something about whatever the rule reads, so:
 * - `none` if the rule reads something that does not exist for the caller, or the segment is for other roles;
 * - `own` if the rule reads related rows outside the caller's scope: it is then evaluated on what they do see;
 * - `whole`, the same members as everyone, otherwise. Naming the role in `shared_with` turns `own` into `whole`.
 *
 * The caller's scope on the segment's own resource applies on top in every case.
 */
export type Audience = 'none' | 'own' | 'whole';

/** The rule with the segments that it mentions written out, for comparison only. */
function writtenOut(directory: Directory, row: SegmentRow, context: ResolveContext): Predicate {
  return ruleOf(directory.segment(row), {
    ...context,
    segment: (name, resource, inner) => {
      const mentioned = directory.rowFor(
        name,
        resource,
        undefined,
        (other) => other.name === name && audienceOf(directory, other, inner) !== 'none',
      );
      if (audienceOf(directory, mentioned, inner) === 'own') return writtenOut(directory, mentioned, inner);
      return { kind: 'member', set: { table: { schema: SCHEMA, name }, carries: [], segment: name } };
    },
  });
}

function unscoped(policy: Policy): Policy {
  return {
    canRead: (resource) => policy.canRead(resource),
    visibility: (resource, property) => policy.visibility(resource, property),
    scope: () => undefined,
  };
}

export function audienceOf(directory: Directory, row: SegmentRow, context: ResolveContext): Audience {
  const { policy, caller, catalog } = context;
  if (policy === UNRESTRICTED) return 'whole';
  const resource = catalog.resources.get(row.resource);
  const named = caller !== undefined && row.shared_with?.includes(caller.role) === true;
  if (!resource || !policy.canRead(resource) || (row.shared_with !== null && !named)) return 'none';
  // Being named excuses the rows that the rule reads, never the fields.
  const own = attempt(() => writtenOut(directory, row, named ? { ...context, policy: unscoped(policy) } : context));
  const whole = attempt(() => writtenOut(directory, row, { ...context, policy: UNRESTRICTED }));
  if (!own || !whole) return 'none';
  return conditionSignature(own) === conditionSignature(whole) ? 'whole' : 'own';
}
