import { allOf, conjunctsOf, partsOf, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import { findsByKey } from './member-rows.js';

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
  const first = plan.members ? undefined : parts.find((part) => part.kind === 'member');
  // A segment that is only a condition lends no stored values to the order.
  const set = plan.members ?? (first && { ...first.set, carries: [] });
  // Two tables may spell one key in two ways, and then only the source can tell that they hold the same member.
  const others = findsByKey(plan.resource) ? parts.filter((part) => part !== first && testsMembership(part)) : [];
  if (!set || (!first && others.length === 0)) return plan;
  const where = allOf(parts.filter((part) => part !== first && !others.includes(part)));
  return { ...plan, where, members: { ...set, also: allOf([...(set.also ? [set.also] : []), ...others]) } };
}
