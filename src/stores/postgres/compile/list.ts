import {
  allOf,
  conjunctsOf,
  fieldOperand,
  type OrderTerm,
  testsOwnValues,
  type Predicate,
} from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import { operandSignature } from '../../../catalog/resolve/signature.js';
import { EMPTY, identifier, join, raw, Sql, sql, tableName } from '../../../db/sql.js';
import type { ListPlan } from '../../query-engine.js';
import { compileCondition } from './conditions.js';
import { splitForDeepPage } from './deep-page.js';
import { bound, keyOf, numbered, sameKey, hiddenFromPlanner } from './expressions.js';
import { FromClause, type Reach, type Row } from './from-clause.js';
import { either, keysetRanges, type SortColumn } from './keyset.js';
import { carriedValue, isCarriable, isMember, isStoredAsIs, rankedLabels } from './member-columns.js';
import { partsOnMembers } from './on-members.js';
import { isNullable, shownValue, sortValue } from './operands.js';

export const MEMBERS = 'members';
const PAGE = 'page';

function isStored({ resource: { table } }: Pick<Selection, 'resource'>): boolean {
  return table.kind !== 'view' && table.kind !== 'foreign';
}

/**
 * Members that were sent have no index. A planner that wrongly expected one row to pass would read all of them again for
 * each row that does, so it is kept from estimating the table's own tests.
 */
function besideSentMembers(where: Predicate, root: Row): Sql {
  const parts = conjunctsOf(where);
  const own = compileCondition(allOf(parts.filter(testsOwnValues)), root);
  const others = compileCondition(allOf(parts.filter((part) => !testsOwnValues(part))), root);
  return sql`${isStored(root) ? hiddenFromPlanner(own) : own} AND ${others}`;
}

/** The same goes for a planner that hopes to stop early, so beside members that were sent it does not see a limit. */
export function limitOf({ members }: Selection, limit: number): Sql {
  return members?.sent ? sql`LIMIT (SELECT ${bound(limit, 'bigint')})` : sql`LIMIT ${limit}`;
}

/** Compiles a selection's condition. The clause stays open for the joins that sorts and columns need. */
export function select({ resource, where, members }: Selection, reach?: Reach): { from: FromClause; where: Sql } {
  const from = new FromClause(resource, undefined, reach);
  if (members?.sent) {
    from.add(
      sql`JOIN (${new Sql(members.sent.rows)}) ${identifier(MEMBERS)} ON ${isMember(from.root, MEMBERS, false)}`,
    );
    return { from, where: besideSentMembers(where, from.root) };
  }
  if (members)
    from.add(
      sql`JOIN ${tableName(from.home.members(members))} ${identifier(MEMBERS)} ON ${isMember(from.root, MEMBERS, reach === 'one')}`,
    );
  return { from, where: compileCondition(where, from.root) };
}

/** Whether a selection names one record by its key. */
export function isLookup({ where }: Selection): boolean {
  return conjunctsOf(where).some((part) => part.kind === 'keys' && part.keys.length === 1);
}

/**
 * The column of the member set that holds each term, if it holds all that a member set can. The page is then a walk of
 * its index.
 */
export function carriedColumns({ order, members, resource }: ListPlan): (string | undefined)[] {
  if (!members || members.sent) return [];
  const columns = new Map([
    ...members.carries.map((signature, index) => [signature, `s${index}`] as const),
    ...resource.key.flatMap((field, index) =>
      isStoredAsIs(field) ? [[operandSignature(fieldOperand(field)), `k${index}`] as const] : [],
    ),
  ]);
  const found = order.map(({ operand }) => columns.get(operandSignature(operand)));
  return found[0] && order.every(({ operand }, index) => found[index] ?? !isCarriable(operand)) ? found : [];
}

/** For each term that is read from the member set as an enum's rank, the enum's labels. */
function ranksOf(plan: ListPlan): (readonly string[] | undefined)[] {
  const carried = carriedColumns(plan);
  return plan.order.map(({ operand }, index) => (carried[index] ? rankedLabels(operand) : undefined));
}

function sortColumns(plan: ListPlan, root: Row): SortColumn[] {
  const [carried, ranks] = [carriedColumns(plan), ranksOf(plan)];
  return plan.order.map(({ operand, direction }, index) => {
    const name = carried[index];
    // A carried value is read from the member table, so only its type is wanted, and not the joins that lead to it.
    const bare = { ...operand, hops: [], ...(operand.kind === 'cases' && { cases: [] }) };
    const column = { ...sortValue(name ? bare : operand, root), direction, nullable: isNullable(operand) };
    const convert = ranks[index] && ((value: Sql): Sql => carriedValue(operand, { ...column, sql: value }));
    if (name) return { ...column, sql: identifier(MEMBERS, name), indexed: true, convert };
    const source = operand.kind === 'subject' && operand.hops.length === 0 ? operand.subject.field.source : undefined;
    return { ...column, indexed: source?.kind === 'column' && source.indexed, apart: carried.length > 0 };
  });
}

/** The sort values of a page's rows, as a cursor holds them. That is an enum's label, and never its rank. */
function cursorValues(plan: ListPlan): Sql[] {
  return ranksOf(plan).map((labels, index) => {
    const value = identifier(PAGE, `o${index}`);
    return labels ? sql`(${bound(labels, 'text[]')})[${value}]` : value;
  });
}

function orderBy(order: readonly OrderTerm[], ...alias: string[]): Sql {
  const terms = order.map(
    ({ direction }, index) => sql`${identifier(...alias, `o${index}`)} ${raw(direction.toUpperCase())}`,
  );
  return terms.length > 0 ? sql` ORDER BY ${join(terms)}` : EMPTY;
}

/** Selects the page's rows: their sort values `o0…`, then whatever `outputs` adds. */
export function pickPage(plan: ListPlan, outputs: (root: Row) => Sql[]): Sql {
  const { rest, hashed } = splitForDeepPage(plan);
  const { from, where: test } = select({ ...plan, where: rest }, isLookup(plan) ? 'one' : 'some');
  const early = (plan.members ? partsOnMembers(rest, plan.members) : []).map((part) =>
    hiddenFromPlanner(compileCondition(part, { ...from.root, alias: MEMBERS })),
  );
  const where = join([test, ...early, ...hashed(from.root)], ' AND ');
  const columns = sortColumns(plan, from.root);
  const list = join([
    ...numbered(
      'o',
      columns.map((column) => column.sql),
    ),
    ...outputs(from.root),
  ]);
  const rows = sql`SELECT ${list} FROM ${from.toSql()} WHERE ${where}`;
  const page = sql`${orderBy(plan.order)} LIMIT ${plan.limit}${plan.offset > 0 ? sql` OFFSET ${plan.offset}` : EMPTY}`;
  const ranges = plan.after && keysetRanges(columns, plan.after);
  // OFFSET 0 has the subquery planned for all of its rows: see `limitOf`.
  if (plan.members?.sent)
    return sql`SELECT * FROM (${rows}${ranges ? sql` AND ${either(ranges)}` : EMPTY} OFFSET 0) sent${page}`;
  if (!ranges) return sql`${rows}${page}`;
  if (ranges.length < 2 || !columns[0]?.indexed) return sql`${rows} AND ${either(ranges)}${page}`;
  const walks = ranges.map(
    (range) => sql`(${rows} AND ${range}${orderBy(plan.order)} LIMIT ${plan.limit + plan.offset})`,
  );
  return sql`${join(walks, ' UNION ALL ')}${page}`;
}

/**
 * One statement for a page. Each row holds its sort values, then its key, then the plan's columns. The page's keys are
 * picked first, joining only what the filter and the order need; columns and relations are fetched for those alone.
 */
export function compileList(plan: ListPlan): Sql {
  const { resource, order, columns } = plan;
  const operands = [...resource.key.map((field) => fieldOperand(field)), ...columns];
  const values = (root: Row): Sql[] =>
    numbered(
      'c',
      operands.map((operand) => shownValue(operand, root)),
    );
  // Picking the keys first is skipped if the key cannot find its row again, if it would evaluate a view or a foreign
  // table twice, if only one record is wanted, or if the members that were sent all fit on the page.
  const keyFindsRow = resource.key.length > 0 && resource.key.every((field) => !field.nullable);
  const fits = (plan.members?.sent?.count ?? Infinity) <= plan.limit;
  if (!keyFindsRow || !isStored(plan) || isLookup(plan) || fits) {
    const rows = pickPage(plan, values);
    if (!ranksOf(plan).some(Boolean)) return rows;
    const outputs = join([...cursorValues(plan), ...operands.map((_, index) => identifier(PAGE, `c${index}`))]);
    return sql`SELECT ${outputs} FROM (${rows}) ${identifier(PAGE)}${orderBy(order, PAGE)}`;
  }

  const page = pickPage(plan, (root) =>
    numbered(
      'k',
      keyOf(root).map((key) => key.sql),
    ),
  );
  const from = new FromClause(resource);
  from.add(sql`JOIN (${page}) ${identifier(PAGE)} ON ${sameKey(from.root, PAGE)}`);
  const list = join([...cursorValues(plan), ...values(from.root)]);
  return sql`SELECT ${list} FROM ${from.toSql()}${orderBy(order, PAGE)}`;
}
