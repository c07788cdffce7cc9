import { allOf, conjunctsOf, partsOf, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';

function testsMembership(condition: Predicate): boolean {
  const kinds = [...partsOf(condition)].map(({ kind }) => kind);
  return kinds.includes('member') && kinds.every((kind) => ['member', 'and', 'or', 'not'].includes(kind));
}

/**
 * For a source apart, moves the tests of membership that every row must pass out of the condition and into `members`.
 * The home then makes them among its own tables, whatever their size.
 */
export function foldMembers<Plan extends Selection>(plan: Plan): Plan {
  if (!plan.resource.apart || plan.members?.sent) return plan;
  const parts = conjunctsOf(plan.where);
  const tests = parts.filter(testsMembership);
  const first = plan.members ? undefined : tests.find((test) => test.kind === 'member');
  // A segment that is only a condition lends no stored values to the order.
  const set = plan.members ?? (first && { ...first.set, carries: [] });
  if (!set || tests.length === 0) return plan;
  const also = allOf([...(set.also ? [set.also] : []), ...tests.filter((test) => test !== first)]);
  return { ...plan, where: allOf(parts.filter((part) => !tests.includes(part))), members: { ...set, also } };
}
