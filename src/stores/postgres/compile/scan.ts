import type { Operand } from '../../../catalog/resolve/predicate.js';
import { EMPTY, join, raw, type Sql, sql } from '../../../db/sql.js';
import type { ListPlan } from '../../query-engine.js';
import { limitOf, select } from './list.js';
import { shownValue, sortValue } from './operands.js';

/** Every row of a selection in order or, with `limit`, the first of them. */
export type ScanPlan = Omit<ListPlan, 'after' | 'offset' | 'limit'> & { readonly limit?: number };

/**
 * Each row holds the plan's columns, or one record of them, and then `extras`. Unlike a page, it gains nothing from
 * picking the keys first.
 */
export function compileScan(plan: ScanPlan, asRecord: boolean, extras: readonly Operand[] = []): Sql {
  const { from, where } = select(plan);
  const values = join(plan.columns.map((operand) => shownValue(operand, from.root)));
  const terms = plan.order.map(
    ({ operand, direction }) => sql`${sortValue(operand, from.root).sql} ${raw(direction.toUpperCase())}`,
  );
  const order = terms.length > 0 ? sql` ORDER BY ${join(terms)}` : EMPTY;
  const limit = plan.limit === undefined ? EMPTY : sql` ${limitOf(plan, plan.limit)}`;
  const list = [asRecord ? sql`ROW(${values})` : values, ...extras.map((operand) => shownValue(operand, from.root))];
  return sql`SELECT ${join(list)} FROM ${from.toSql()} WHERE ${where}${order}${limit}`;
}
