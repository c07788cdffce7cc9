import { recordTest } from '../../../catalog/inherited-rows.js';
import { tableId } from '../../../catalog/introspect/schema.js';
import { sqlName } from '../../../catalog/quote-name.js';
import type { IncomingKey, Resource, TableName } from '../../../catalog/model.js';
import { fieldOperand, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { SourceSession } from '../../../db/source.js';
import { EMPTY, identifier, join, raw, type Sql, sql, tableName } from '../../../db/sql.js';
import { compileBranch } from '../compile/conditions.js';
import { FromClause, linked } from '../compile/from-clause.js';
import { shownValue } from '../compile/operands.js';
import { decodeKeyPart } from '../decode.js';
import { GIVEN, givenRows } from './cells.js';
import { matchesGiven } from './find-rows.js';
import type { TableState } from './table-states.js';

/** A row that refers to another. It is known by its place on disk, since its table need not have a key. */
export interface Dependent {
  /** The index of the record whose change reaches it. */
  readonly origin: number;
  readonly tableoid: string;
  readonly ctid: string;
  /** Whether it passes each of the tests that were asked for. */
  readonly passes: readonly boolean[];
  /** Empty unless it is a record of a resource with a key. */
  readonly key: readonly string[];
}

/** Rows that change: records by their keys, or dependents that were found before. */
export type Referred =
  | { readonly resource: Resource; readonly keys: readonly (readonly string[])[] }
  | { readonly table: TableName; readonly rows: readonly Dependent[] };

export interface DependentSearch {
  readonly key: IncomingKey;
  readonly state: TableState;
  /** The resource that shows the rows of the key's table, if there is one. `tests` are conditions on it. */
  readonly resource: Resource | undefined;
  readonly tests: readonly Predicate[];
  readonly lock: boolean;
  readonly limit: number;
}

const REFERRED = 'referred';

/** A foreign key covers the partitions of the table that it names, but not the tables that inherit from it. */
function isIn(table: TableName, alias: string): Sql {
  const id = sql`${sqlName(table)}::regclass`;
  return sql`${identifier(alias, 'tableoid')} IN (SELECT ${id} UNION SELECT relid FROM pg_partition_tree(${id}))`;
}

function recordsByKey(resource: Resource, keys: readonly (readonly string[])[]): FromClause {
  // The table itself, since the subquery that picks the records among its children's rows has no `tableoid`.
  const from = new FromClause({ ...resource, hasChildren: false });
  const { alias } = from.root;
  const isRecord = raw(recordTest(resource, alias) ?? 'true');
  from.add(sql`JOIN ${givenRows(resource.key.length, keys)} ON ${matchesGiven(resource.key, alias)} AND ${isRecord}`);
  return from;
}

/** Selects each referred row's origin, and as `l0…` the columns that the key refers to. */
function selectReferred(referred: Referred, { links, target }: IncomingKey): Sql {
  const columns = (alias: string): Sql =>
    join(links.map(({ to }, index) => sql`${identifier(alias, to)} AS ${identifier(`l${index}`)}`));
  if ('keys' in referred) {
    const { resource, keys } = referred;
    const from = recordsByKey(resource, keys);
    const { alias } = from.root;
    const isTarget = !resource.hasChildren && tableId(resource.table) === tableId(target);
    return sql`SELECT ${identifier(GIVEN, 'n')} - 1 AS origin, ${columns(alias)} FROM ${from.toSql()}
      WHERE ${isTarget ? raw('true') : isIn(target, alias)}`;
  }
  const { table, rows } = referred;
  const ctids = sql`${rows.map(({ ctid }) => ctid)}::tid[]`;
  return sql`SELECT place.origin, ${columns('t')} FROM ${tableName(table)} t
    JOIN unnest(${rows.map(({ origin }) => origin)}::int[], ${rows.map(({ tableoid }) => tableoid)}::oid[], ${ctids})
      place(origin, relid, tid) ON t.tableoid = place.relid AND t.ctid = place.tid
    WHERE t.ctid = ANY(${ctids}) AND ${isIn(target, 't')}`;
}

/** The rows that refer to these by one foreign key. Locking them keeps them in their places. */
export async function findDependents(
  session: SourceSession,
  referred: Referred,
  { key, state, resource, tests, lock, limit }: DependentSearch,
): Promise<Dependent[]> {
  const { table, links } = key;
  const own = { hasChildren: false, ownRowsOnly: state.partitioned ? undefined : (true as const) };
  const from = resource && new FromClause({ ...resource, ...own, table: { ...resource.table, ...table } });
  const alias = from?.root.alias ?? 't0';
  const keyFields = resource?.key ?? [];
  const outputs = [
    identifier(REFERRED, 'origin'),
    identifier(alias, 'tableoid'),
    identifier(alias, 'ctid'),
    ...(from ? keyFields.map((field) => shownValue(fieldOperand(field), from.root)) : []),
    ...(from ? tests.map((test) => compileBranch(test, from.root)) : []),
  ];
  const source = from?.toSql() ?? sql`${raw(state.partitioned ? '' : 'ONLY ')}${tableName(table)} ${identifier(alias)}`;
  const on = links.map((link, index) => ({ from: link.from, to: `l${index}` }));
  const rows = await session.text(sql`
    SELECT ${join(outputs)} FROM ${source}
    JOIN (${selectReferred(referred, key)}) ${identifier(REFERRED)} ON ${linked(alias, REFERRED, on)}
    LIMIT ${limit} ${lock && state.lockable ? sql`FOR UPDATE OF ${identifier(alias)}` : EMPTY}`);
  return rows.map(([origin, tableoid, ctid, ...rest]) => ({
    origin: Number(origin),
    tableoid: tableoid ?? '',
    ctid: ctid ?? '',
    key: keyFields.map((field, index) => decodeKeyPart(field, rest[index] ?? null)),
    passes: rest.slice(keyFields.length).map((flag) => flag === 't'),
  }));
}

/** Keeps other transactions from adding rows that refer to these records. */
export async function lockAgainstReferences(
  session: SourceSession,
  resource: Resource,
  keys: readonly (readonly string[])[],
): Promise<void> {
  const from = recordsByKey(resource, keys);
  await session.text(sql`SELECT FROM ${from.toSql()} FOR UPDATE OF ${identifier(from.root.alias)}`);
}
