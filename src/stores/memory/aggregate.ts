import { DateTime } from 'luxon';
import type { Execution } from '../../db/database.js';
import { textOf, type Value } from '../../query/exact-json.js';
import { toInstant } from '../../query/instants.js';
import type { AggregatePlan, GroupOrderTerm, GroupTerm, StoredGroup } from '../aggregate.js';
import type { QueryEngine } from '../query-engine.js';
import { decimalKey } from '../../query/decimals.js';
import { compareKeys } from '../values/sort-key.js';
import { measure, typeOf } from './measures.js';
import { operandKey, sortText } from './ordering.js';
import { rowLimitOf, tooManyRows } from './row-limit.js';

/** The value that names the group of a row with this value. */
export function groupValue({ operand, bucket }: GroupTerm, value: Value, timeZone: string): Value {
  if (!bucket || typeof value !== 'string') return value;
  const time = DateTime.fromISO(value, { zone: typeOf(operand) === 'date' ? 'utc' : timeZone });
  if (!time.isValid) return value;
  return bucket === 'hour' ? toInstant(time.startOf('hour')) : time.startOf(bucket).toISODate();
}

function keyIn({ groups, measures }: AggregatePlan, { of, index }: GroupOrderTerm, found: StoredGroup): string | null {
  const value = (of === 'groups' ? found.group : found.values)[index] ?? null;
  const term = (of === 'groups' ? groups : measures)[index];
  if (value === null) return null;
  const isTotal = term && 'function' in term && term.function !== 'min' && term.function !== 'max';
  return term?.operand && !isTotal
    ? operandKey(term.operand, sortText(term.operand, value))
    : (decimalKey(textOf(value)) ?? null);
}

export function firstGroups(plan: AggregatePlan, groups: readonly StoredGroup[]): StoredGroup[] {
  const ranked = groups.map((group) => ({ group, keys: plan.order.map((term) => keyIn(plan, term, group)) }));
  ranked.sort((a, b) => {
    for (const [index, { direction }] of plan.order.entries()) {
      const [left, right] = [a.keys[index] ?? null, b.keys[index] ?? null];
      const sign = compareKeys(left, right);
      if (sign !== 0) return direction === 'asc' || left === null || right === null ? sign : -sign;
    }
    return 0;
  });
  return ranked.slice(0, plan.limit).map(({ group }) => group);
}

/** Aggregates over any store by listing its rows, up to the row limit. */
export async function aggregateRows(
  store: Pick<QueryEngine, 'list'>,
  plan: AggregatePlan,
  execution: Execution,
): Promise<StoredGroup[]> {
  const { resource, where, groups, measures, timeZone } = plan;
  const columns = [...groups, ...measures].flatMap(({ operand }) => operand ?? []);
  const most = rowLimitOf(resource);
  const rows = await store.list({ resource, where, order: [], columns, offset: 0, limit: most + 1 }, execution);
  if (rows.length > most) throw tooManyRows(resource);
  const found = new Map<string, { group: Value[]; members: (readonly Value[])[] }>();
  if (groups.length === 0) found.set('[]', { group: [], members: [] });
  for (const { values } of rows) {
    const group = groups.map((term, index) => groupValue(term, values[index] ?? null, timeZone));
    const identity = JSON.stringify(
      groups.map(({ operand }, index) => operandKey(operand, sortText(operand, group[index] ?? null))),
    );
    const entry = found.get(identity) ?? { group, members: [] };
    found.set(identity, entry);
    entry.members.push(values);
  }
  const places = measures.map(({ operand }) => (operand ? columns.indexOf(operand) : -1));
  return firstGroups(
    plan,
    [...found.values()].map(({ group, members }) => ({
      group,
      count: members.length,
      values: measures.map((term, index) =>
        measure(
          term,
          members.map((values) => values[places[index] ?? -1] ?? null),
        ),
      ),
    })),
  );
}
