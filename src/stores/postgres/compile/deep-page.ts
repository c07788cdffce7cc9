import { allOf, conjunctsOf, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { Sql } from '../../../db/sql.js';
import type { ListPlan } from '../../query-engine.js';
import { compileBranch } from './conditions.js';
import { hiddenFromPlanner } from './expressions.js';
import type { Row } from './from-clause.js';

/** Past this many skipped rows, hashing a related table once costs less than probing its index for each. */
const DEEP = 50_000;

function walksAnIndex({ order: [first], members }: ListPlan): boolean {
  if (members || first?.operand.kind !== 'subject' || first.operand.hops.length > 0) return false;
  const { source } = first.operand.subject.field;
  return source.kind === 'column' && source.indexed;
}

/** A foreign key's target has an index, so a subquery on it is safe even where it is too large to hash. */
function followsKey(condition: Predicate): condition is Extract<Predicate, { kind: 'related' }> {
  return (
    condition.kind === 'related' && condition.hop.relation.kind === 'one' && condition.hop.relation.owning === true
  );
}

/**
 * For a deep page, splits off the conditions that go through foreign keys. To keep the index's order, PostgreSQL would
 * join those tables row by row. Written as subqueries that it cannot turn back into joins, they are hashed once.
 */
export function splitForDeepPage(plan: ListPlan): { rest: Predicate; hashed: (root: Row) => Sql[] } {
  const { where, offset } = plan;
  if (offset < DEEP || !walksAnIndex(plan)) return { rest: where, hashed: () => [] };
  const parts = conjunctsOf(where);
  const related = parts.filter(followsKey);
  return {
    rest: allOf(parts.filter((part) => !followsKey(part))),
    hashed: (root) =>
      related.map(({ hop, ...part }) => {
        const subquery = { ...part, hop: { ...hop, relation: { ...hop.relation, kind: 'many' as const } } };
        return hiddenFromPlanner(compileBranch(subquery, root));
      }),
  };
}
