import type { ResolveContext } from '../../../../catalog/resolve/context.js';
import type { Selection } from '../../../../catalog/resolve/selection.js';
import type { Aggregation, GroupOrder } from '../../../../query/aggregation.js';
import { limitExceeded } from '../../../../query/limits.js';
import { Problem } from '../../../../query/problem.js';
import type { AggregatePlan, GroupOrderTerm, GroupTerm } from '../../../../stores/aggregate.js';
import { type ResolvedGrouping, resolveGrouping, resolveMeasure } from './resolve-terms.js';

export interface PlannedAggregate {
  /** It asks for one group more than `limit`, which tells whether there are more. */
  readonly plan: AggregatePlan;
  readonly groupings: readonly ResolvedGrouping[];
  readonly limit: number;
}

const GROUPS = 100;

/** A relation's label comes before its key, so that the groups are in the order of what people read. */
export function termsOf({ column, bucket }: ResolvedGrouping): GroupTerm[] {
  if (column.kind === 'value') return [{ operand: column.operand, bucket }];
  return [...(column.label ? [column.label] : []), ...column.key].map((operand) => ({ operand }));
}

function orderOf(
  asked: readonly GroupOrder[],
  groups: readonly (readonly GroupTerm[])[],
  measures: number,
  root: string,
): GroupOrderTerm[] {
  const all = groups.flat();
  const order = [...asked, ...groups.map((_, group): GroupOrder => ({ group }))].flatMap(
    (entry, at): GroupOrderTerm[] => {
      const { direction = 'asc' } = entry;
      if ('measure' in entry && entry.measure < measures) return [{ of: 'measures', index: entry.measure, direction }];
      const terms = 'group' in entry ? groups[entry.group] : undefined;
      if (terms) return terms.map((term) => ({ of: 'groups', index: all.indexOf(term), direction }));
      const [kind, place] = 'group' in entry ? ['group', entry.group] : ['measure', entry.measure];
      throw new Problem(400, 'invalid_order', `There is no ${kind} ${place} to order by. Places count from 0.`, {
        pointer: `${root}/order_by/${at}/${kind}`,
      });
    },
  );
  return order.filter((term, at) => order.findIndex(({ of, index }) => of === term.of && index === term.index) === at);
}

/** `context` is in the query's zone, and `root` points at the aggregation in the request. */
export function planAggregate(
  { group_by = [], measures: asked = [{ function: 'count' }], order_by = [], limit: most }: Aggregation,
  selection: Selection,
  context: ResolveContext,
  root = '',
): PlannedAggregate {
  const { resource } = selection;
  const { limits, timeZone } = context;
  const limit = most ?? Math.min(GROUPS, limits.groups);
  if (limit > limits.groups) {
    throw limitExceeded('groups', `An aggregate gives ${limits.groups} groups at most.`, `${root}/limit`);
  }
  const groupings = group_by.map((one, index) => resolveGrouping(one, resource, context, `${root}/group_by/${index}`));
  const measures = asked.map((one, index) => resolveMeasure(one, resource, context, `${root}/measures/${index}`));
  const groups = groupings.map(termsOf);
  const order = orderOf(order_by, groups, measures.length, root);
  return {
    plan: { ...selection, groups: groups.flat(), measures, order, limit: limit + 1, timeZone },
    groupings,
    limit,
  };
}
