import { z } from 'zod';
import type { Column } from '../../../../catalog/resolve/columns.js';
import type { Operand } from '../../../../catalog/resolve/predicate.js';
import type { Value } from '../../../../query/exact-json.js';
import { filterGroupSchema } from '../../../../query/schema.js';
import type { StoredGroup } from '../../../../stores/aggregate.js';
import { type PlannedAggregate, termsOf } from '../planning/plan-aggregate.js';
import { conditionsOf } from './group-filter.js';
import { presentRecord } from './present.js';

export const groupSchema = z.object({
  group: z.array(z.unknown()).readonly().describe('One value for each entry of `group_by`.'),
  values: z.array(z.unknown()).readonly().describe('One value for each measure.'),
  count: z.int(),
  filter_group: filterGroupSchema
    .nullable()
    .describe('ANDed with the query, it gives the rows of the group. Null where no filter can name the value.'),
});

export type PresentedGroup = z.infer<typeof groupSchema>;

function present(column: Column, values: readonly Value[]): Value {
  return presentRecord({ key: [], sortValues: [], values }, [column]).values[column.name] ?? null;
}

function shown(operand: Operand, stored: Value = null): Value {
  return stored === null ? null : present({ name: '', kind: 'value', operand, masked: false }, [stored]);
}

export function presentGroup(stored: StoredGroup, { plan, groupings }: PlannedAggregate): PresentedGroup {
  let next = 0;
  const parts = groupings.map((grouping) => {
    const { column, bucket } = grouping;
    const own = stored.group.slice(next, (next += termsOf(grouping).length));
    if (column.kind === 'value') {
      const value = bucket ? (own[0] ?? null) : shown(column.operand, own[0]);
      return { value, conditions: conditionsOf(grouping, [value], plan.timeZone) };
    }
    const key = own.slice(-column.key.length);
    const keyAsShown = column.key.map((operand, index) => shown(operand, key[index]));
    return {
      value: present(column, [...key, ...own.slice(0, -key.length)]),
      conditions: conditionsOf(grouping, keyAsShown, plan.timeZone),
    };
  });
  const conditions = parts.map((part) => part.conditions);
  return {
    group: parts.map(({ value }) => value),
    values: plan.measures.map((term, index) =>
      term.function === 'min' || term.function === 'max'
        ? shown(term.operand, stored.values[index])
        : stored.values[index],
    ),
    count: stored.count,
    filter_group: conditions.every((part) => part !== undefined)
      ? { conditional: 'and', expressions: conditions.flat() }
      : null,
  };
}
