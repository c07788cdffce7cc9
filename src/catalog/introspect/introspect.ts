import type { SourceName, SqlParts, Table, TableName } from '../model.js';
import { nameOfTable } from '../sources.js';
import { allowedValues } from './allowed-values.js';
import { columnType, sizeOf, type TypeRow } from './column-type.js';
import { ancestry, type ConstraintRow, incomingKeys, type ParentRow } from './incoming-keys.js';
import { type ColumnSchema, type DatabaseSchema, type ForeignKey, tableId, type TableSchema } from './schema.js';
import { DESCRIBE, FINGERPRINT } from './statements.js';

/** Runs a statement that answers with one text value. */
export type Ask = (statement: SqlParts) => Promise<string>;

const KINDS = {
  r: 'table',
  p: 'partitioned',
  v: 'view',
  m: 'materialized_view',
  f: 'foreign',
} as const satisfies Record<string, Table['kind']>;

interface TableRow extends TableName {
  readonly oid: number;
  readonly kind: keyof typeof KINDS;
  readonly visible: boolean;
  readonly byColumn: boolean;
  /** For a view: the OID and the number of each column that it reads. An older stored schema lacks it. */
  readonly reads?: readonly (readonly [number, number])[] | null;
  readonly columns: readonly {
    readonly number: number;
    readonly name: string;
    readonly type: number;
    readonly modifier: number;
    readonly notNull: boolean;
    readonly hasDefault: boolean;
    readonly generated: boolean;
    readonly generatedFrom: readonly string[] | null;
    readonly mayInsert: boolean;
    readonly mayUpdate: boolean;
    readonly nondeterministic: true | null;
    readonly customCollation: string | null;
    readonly arraySchema: string | null;
    readonly foldV1: boolean;
    readonly comment: string | null;
  }[];
  /** Columns that are NOT NULL by a constraint that is NOT VALID, so that old rows may hold NULL. */
  readonly unproven: readonly number[];
  /** The trees of the constraints that compare one column with a list. */
  readonly checks: readonly { column: number; tree: string }[];
  readonly indexes: readonly { primary: boolean; unique: boolean; plain: boolean | null; columns: number[] }[];
  readonly foreignKeys: readonly { target: number; from: number[]; to: number[] }[];
}

interface Description {
  readonly types: readonly TypeRow[];
  readonly tables: readonly TableRow[];
  readonly parents: readonly ParentRow[];
  readonly constraints: readonly ConstraintRow[];
}

function naming(named: readonly string[], statement: string): SqlParts {
  return ['WITH RECURSIVE named(name) AS (SELECT unnest(', { value: named }, '::text[])),', statement];
}

function inSource({ types, tables, parents, constraints }: Description, source: SourceName): Description {
  const mark = <T extends TableName>(table: T): T => ({ ...table, source });
  return {
    types,
    tables: tables.map(mark),
    parents: parents.map((row) => ({ ...row, child: mark(row.child), parent: mark(row.parent) })),
    constraints: constraints.map((row) => ({ ...row, table: mark(row.table), target: mark(row.target) })),
  };
}

/** Changes whenever `introspect` would answer differently. */
export function fingerprint(ask: Ask, named: readonly string[]): Promise<string> {
  return ask(naming(named, FINGERPRINT));
}

/**
 * Describes what the role may read. Partitions, tables of extensions and the `backroom` schema are left out, but for
 * the tables in `named`.
 */
export async function introspect(ask: Ask, named: readonly string[]): Promise<DatabaseSchema> {
  return parseDescription(await describeDatabase(ask, named));
}

/** The first half of `introspect`, whose answer can be stored. */
export function describeDatabase(ask: Ask, named: readonly string[]): Promise<string> {
  return ask(naming(named, DESCRIBE));
}

/** Every table is marked with `source`, if that is given. */
export function parseDescription(text: string, source?: SourceName): DatabaseSchema {
  const described = JSON.parse(text) as Description;
  const answer = source === undefined ? described : inSource(described, source);
  const types = new Map(answer.types.map((type) => [type.oid, type]));
  const tables = new Map(answer.tables.map((table) => [table.oid, table]));
  const typeOf = (oid: number): TypeRow => types.get(oid) as TypeRow;
  const ancestorsOf = ancestry(answer.parents);
  const inherited = new Set(answer.parents.filter(({ partition }) => !partition).map(({ parent }) => tableId(parent)));

  const schemas = answer.tables.map((row): TableSchema => {
    const columns = columnsOf(row, typeOf);
    const uniques = row.indexes
      .filter((index) => index.unique)
      .toSorted((a, b) => Number(b.primary) - Number(a.primary))
      .map((index) => namesOf(row, index.columns))
      .filter((names) => names !== undefined);
    const required = new Set(columns.filter((column) => !column.nullable).map((column) => column.name));
    return {
      table: { ...nameOfTable(row), kind: KINDS[row.kind] },
      oid: row.oid,
      reads: row.reads?.flatMap(([oid, number]) => {
        const table = tables.get(oid);
        const column = table && namesOf(table, [number])?.[0];
        return table && column !== undefined ? { table: nameOfTable(table), column } : [];
      }),
      visible: row.visible,
      columns,
      key: uniques.find((names) => names.every((name) => required.has(name))) ?? [],
      uniques,
      foreignKeys: foreignKeysOf(row, tables),
      ancestors: ancestorsOf(row),
      hasChildren: inherited.has(tableId(row)),
      byColumn: row.byColumn || undefined,
    };
  });
  return { tables: schemas, incomingKeys: incomingKeys(answer.constraints, answer.parents) };
}

function columnsOf(row: TableRow, typeOf: (oid: number) => TypeRow): ColumnSchema[] {
  return row.columns.map((column) => ({
    ...columnType(typeOf(column.type), typeOf),
    name: column.name,
    nullable: !column.notNull || row.unproven.includes(column.number),
    indexed: row.indexes.some((index) => index.plain && index.columns[0] === column.number),
    hasDefault: column.hasDefault || typeOf(column.type).hasDefault,
    generated: column.generated,
    generatedFrom: column.generatedFrom ?? undefined,
    mayInsert: column.mayInsert,
    mayUpdate: column.mayUpdate,
    nondeterministic: column.nondeterministic ?? undefined,
    customCollation: column.customCollation ?? undefined,
    arraySchema: column.arraySchema ?? undefined,
    foldV1: column.foldV1 || undefined,
    comment: column.comment ?? undefined,
    allowed: allowedValues(row.checks.find((check) => check.column === column.number)?.tree),
    size: sizeOf(typeOf(column.type), column.modifier, typeOf),
  }));
}

/** The names of these columns. Undefined if one is an expression, or a column that the role may not read. */
function namesOf(row: TableRow, numbers: readonly number[]): string[] | undefined {
  const names = numbers.map((number) => row.columns.find((column) => column.number === number)?.name);
  return names.every((name) => name !== undefined) ? names : undefined;
}

function foreignKeysOf(row: TableRow, tables: ReadonlyMap<number, TableRow>): ForeignKey[] {
  const keys = row.foreignKeys.flatMap((key) => {
    const target = tables.get(key.target);
    const from = namesOf(row, key.from);
    const to = target && namesOf(target, key.to);
    if (!target || !from || !to) return [];
    const links = from.map((column, index) => ({ from: column, to: to[index] as string }));
    return [{ target: nameOfTable(target), links }];
  });
  // Migrations often leave the same constraint twice, under two names.
  return [...new Map(keys.map((key) => [JSON.stringify(key), key])).values()];
}
