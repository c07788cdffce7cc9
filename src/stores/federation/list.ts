import { conjunctsOf, type Predicate } from '../../catalog/resolve/predicate.js';
import type { SortValues } from '../../catalog/resolve/selection.js';
import { compareRanks, rankOf, sortText } from '../memory/ordering.js';
import { homeOrder } from '../postgres/members/home-order.js';
import type { ListPlan, StoredRow } from '../query-engine.js';
import { carryOperands } from './carry.js';
import { testsElsewhere } from './crossings.js';
import type { Reading } from './far-rows.js';
import { placeOf } from './localizer.js';
import { forComparing } from './ranking.js';
import { reaches, reachesOperand } from './reach.js';
import { show } from './show.js';
import { walk } from './walk.js';

/** Gives any page of one list. */
export type Pager = (page: Pick<ListPlan, 'after' | 'offset' | 'limit'>) => Promise<StoredRow[]>;

/** Whether the store can sort by itself. A member table may hold a far value, and be sorted by it. */
export function reachesOrder(plan: ListPlan): boolean {
  const last = plan.order.findLastIndex(({ operand }) => !reachesOperand(plan.resource, operand));
  return last < 0 || last < homeOrder(plan).length;
}

/** Whether one store can answer all of a plan. Members at home are that store's business. */
export function reachesPlan(plan: ListPlan): boolean {
  const { resource, where, columns } = plan;
  return reaches(resource, where) && reachesOrder(plan) && columns.every((column) => reachesOperand(resource, column));
}

/** Lists a plan whose order is local. */
async function listInOrder(reading: Reading, plan: ListPlan): Promise<StoredRow[]> {
  const { resource, order, columns } = plan;
  const needsKeys = !reaches(resource, plan.where) || columns.some((column) => testsElsewhere(plan, column));
  const canWalk = resource.key.length > 0 && order.length > 0 && plan.limit > 0;
  const walked = needsKeys && canWalk && !namesKeys(plan.where) ? await walk(reading, plan) : undefined;
  return walked ?? show(reading, { ...plan, where: await reading.localizer.where(plan) });
}

function namesKeys(where: Predicate): boolean {
  return conjunctsOf(where).some(({ kind }) => kind === 'keys');
}

/** An index can join nothing, so all its rows that pass are sorted here. */
async function sortedInMemory(reading: Reading, plan: ListPlan): Promise<Pager> {
  const { order, columns } = plan;
  const { most } = reading.localizer.all;
  const operands = [...columns, ...order.map(({ operand }) => operand)];
  const all = { ...plan, columns: operands, order: [], after: undefined, offset: 0, limit: most + 1, partial: false };
  const rows = await show(reading, all);
  if (rows.length > most) reading.localizer.refuse();
  const ranked = rows.map(({ key, values }) => {
    const sortValues = order.map(({ operand }, index) => sortText(operand, values[columns.length + index] ?? null));
    return { row: { key, sortValues, values: values.slice(0, columns.length) }, rank: rankOf(order, sortValues) };
  });
  ranked.sort((a, b) => compareRanks(order, a.rank, b.rank));
  return ({ after, offset, limit }) => {
    const start = after && rankOf(order, after);
    const rest = start ? ranked.filter(({ rank }) => compareRanks(order, rank, start) > 0) : ranked;
    return Promise.resolve(rest.slice(offset, offset + limit).map(({ row }) => row));
  };
}

/** The sort values that go in and out are the far values themselves, whatever stands for them in the statement. */
async function sortedByCarried(reading: Reading, plan: ListPlan): Promise<Pager> {
  const { localizer } = reading;
  const { pack, rankings } = forComparing(localizer.sides, plan.after);
  const place = await localizer.withMembers(placeOf(plan), plan);
  const operands = await carryOperands(
    reading,
    place,
    plan.order.map(({ operand }) => operand),
    pack,
  );
  const order = plan.order.map((term, index) => ({ ...term, operand: operands[index] ?? term.operand }));
  const convert = (values: SortValues, way: 'rankOf' | 'textOf'): SortValues =>
    values.map((value, index) => (value === null ? null : (rankings.get(index)?.[way](value) ?? value)));
  return async ({ after, ...page }) => {
    const rows = await listInOrder(reading, { ...plan, ...page, order, after: after && convert(after, 'rankOf') });
    return rows.map((row) => ({ ...row, sortValues: convert(row.sortValues, 'textOf') }));
  };
}

/** Does once what all the pages of a list share. A page may start at the plan's cursor, or after a row that it gave. */
export async function pagerOf(reading: Reading, plan: ListPlan): Promise<Pager> {
  const { localizer } = reading;
  if (!reachesOrder(plan)) {
    const sorted = plan.resource.external ? sortedInMemory : sortedByCarried;
    return sorted(reading, { ...plan, where: await localizer.where(plan) });
  }
  const where = placeOf(plan).given === undefined ? await localizer.farFirst(plan, localizer.few) : plan.where;
  return ({ after, offset, limit }) => listInOrder(reading, { ...plan, where, after, offset, limit });
}
