import { fieldOperand } from '../../../catalog/resolve/predicate.js';
import type { SortValues } from '../../../catalog/resolve/selection.js';
import { OverBudget } from '../../../db/byte-budget.js';
import type { TextReader, TextRow } from '../../../db/database.js';
import { identifier, join, raw, sql } from '../../../db/sql.js';
import type { ListPlan } from '../../query-engine.js';
import { bound, keyOf, numbered } from '../compile/expressions.js';
import { MEMBERS, pickPage } from '../compile/list.js';
import type { HomeTerm } from './home-order.js';
import { type Apart, memberColumn, type MemberRows } from './member-rows.js';
import { unnested, withSent } from './sent-keys.js';

/** A member, as a walk of the home's index meets it. */
export interface Walked {
  readonly values: SortValues;
  readonly key: TextRow;
  /** Counts from 0 in each step. Members that the home cannot tell apart share one. */
  readonly place: number;
}

export interface Step {
  readonly order: readonly HomeTerm[];
  /** Whether the order has further terms, which only the source knows. */
  readonly hasTies: boolean;
  readonly after: SortValues | undefined;
  readonly offset: number;
  readonly limit: number;
}

/** The next members in the home's order. If their values are very large, it takes fewer than `limit`. */
export async function stepAtHome(
  home: TextReader,
  members: MemberRows,
  step: Step,
): Promise<{ walked: Walked[]; isLast: boolean }> {
  const { order, hasTies, limit } = step;
  const page = pickPage({ ...members, ...step, columns: [] }, (root) =>
    numbered(
      'k',
      keyOf(root).map((part) => part.sql),
    ),
  );
  const terms = join(order.map(({ direction }, index) => sql`${identifier(`o${index}`)} ${raw(direction)}`));
  try {
    const rows = await home.text(
      hasTies ? sql`SELECT *, dense_rank() OVER (ORDER BY ${terms}) - 1 FROM (${page}) step ORDER BY ${terms}` : page,
    );
    const walked = rows.map((row, index) => ({
      values: row.slice(0, order.length),
      key: row.slice(order.length),
      place: hasTies ? Number(row.at(-1)) : index,
    }));
    return { walked, isLast: rows.length < limit };
  } catch (error) {
    if (!(error instanceof OverBudget) || limit === 1) throw error;
    return stepAtHome(home, members, { ...step, limit: Math.ceil(limit / 4) });
  }
}

const PLACE = fieldOperand({
  ...memberColumn('place', 'integer'),
  source: { kind: 'computed', sql: () => `${MEMBERS}.place`, sqlType: 'integer' },
});

/** The plan over one step's members. Their place stands in for the terms that the home has sorted by. */
export function withStep(plan: Apart<ListPlan>, carried: number, walked: readonly Walked[]): ListPlan {
  const arrays = plan.resource.key.map((_, index) => sql`${walked.map(({ key }) => key[index])}`);
  const places = walked.map(({ place }) => place);
  const rows = sql`SELECT ${join(unnested(plan.resource, arrays))}, unnest(${bound(places, 'integer[]')}) AS place`;
  const order = [{ operand: PLACE, direction: 'asc' as const }, ...plan.order.slice(carried)];
  return { ...withSent<ListPlan>(plan, rows, walked.length), order, after: undefined };
}
