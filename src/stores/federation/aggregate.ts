import type { Value } from '../../query/exact-json.js';
import type { AggregatePlan, StoredGroup } from '../aggregate.js';
import { aggregateRows } from '../memory/aggregate.js';
import type { QueryEngine } from '../query-engine.js';
import { carryOperands } from './carry.js';
import type { Reading } from './far-rows.js';
import { placeOf } from './localizer.js';
import { forComparing } from './ranking.js';
import { reachesOperand } from './reach.js';

/** Aggregates in the resource's own store, to which the far values that are grouped or measured are carried. */
export async function aggregateAcross(
  reading: Reading,
  stores: QueryEngine,
  given: AggregatePlan,
): Promise<StoredGroup[]> {
  const { localizer } = reading;
  const { execution } = localizer.sides;
  const plan = { ...given, where: await localizer.where(given) };
  const terms = [...plan.groups, ...plan.measures].filter(({ operand }) => operand);
  const operands = terms.flatMap(({ operand }) => operand ?? []);
  if (operands.every((operand) => reachesOperand(plan.resource, operand))) return stores.aggregate(plan, execution);
  if (plan.resource.external) return aggregateRows(reading, plan, execution);

  const { pack, rankings } = forComparing(localizer.sides);
  const local = await carryOperands(reading, await localizer.withMembers(placeOf(plan), plan), operands, pack);
  const localTerm = <Term extends (typeof terms)[number]>(term: Term): Term => ({
    ...term,
    operand: local[terms.indexOf(term)],
  });
  const restored = (term: (typeof terms)[number] | undefined, value: Value): Value => {
    const isCount = term && 'function' in term && term.function === 'count';
    const ranking = term && !isCount ? rankings.get(terms.indexOf(term)) : undefined;
    return ranking ? ranking.valueAt(value) : value;
  };
  const { groups, measures } = plan;
  const found = await stores.aggregate(
    { ...plan, groups: groups.map(localTerm), measures: measures.map(localTerm) },
    execution,
  );
  return found.map(({ group, count, values }) => ({
    group: group.map((value, index) => restored(groups[index], value)),
    count,
    values: values.map((value, index) => restored(measures[index], value)),
  }));
}
