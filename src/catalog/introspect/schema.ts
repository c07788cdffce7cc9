import type { FieldType, Operator } from '../../query/operators.js';
import type { Folding } from '../folding.js';
import type { Catalog, Link, Size, Table, TableName } from '../model.js';
import { sqlName } from '../quote-name.js';
import { prefixOf } from '../sources.js';
import type { TypeOperators } from '../type-operators.js';
import type { TableProfile } from './profile.js';

export interface ColumnType {
  readonly type: FieldType;
  readonly element?: FieldType;
  readonly choices?: readonly string[];
  readonly sortable: boolean;
  readonly sqlType: string;
  readonly cast?: string;
  readonly typeOperators?: TypeOperators;
  /** The OID of the base type, by which the driver picks its parser. */
  readonly oid: number;
}

export interface ColumnSchema extends ColumnType {
  readonly name: string;
  readonly nullable: boolean;
  readonly indexed: boolean;
  readonly hasDefault: boolean;
  readonly generated: boolean;
  readonly generatedFrom?: readonly string[];
  readonly mayInsert: boolean;
  readonly mayUpdate: boolean;
  readonly nondeterministic?: true;
  readonly customCollation?: string;
  readonly arraySchema?: string;
  readonly foldV1?: true;
  readonly zone?: string;
  readonly size?: Size;
  readonly operators?: readonly Operator[];
  readonly comment?: string;
  /** The words that a CHECK constraint allows. */
  readonly allowed?: readonly string[];
}

export interface ForeignKey {
  readonly target: TableName;
  readonly links: readonly Link[];
}

/** A table or view, as far as the database role may read it. */
export interface TableSchema {
  readonly table: Table;
  /** Absent for another store's collection. */
  readonly oid?: number;
  /** For a view: the columns that it reads, also through other views. */
  readonly reads?: readonly { readonly table: TableName; readonly column: string }[];
  /** Whether the search path finds it by its bare name. */
  readonly visible: boolean;
  readonly columns: readonly ColumnSchema[];
  /** The primary key, else the narrowest unique index without NULLs, else nothing. */
  readonly key: readonly string[];
  readonly uniques: readonly (readonly string[])[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly ancestors: readonly TableName[];
  readonly hasChildren: boolean;
  /** Set when the role is granted single columns, which leaves out system columns such as `tableoid`. */
  readonly byColumn?: true;
  /** Set for a table of a source apart. */
  readonly folding?: Folding;
  readonly profile?: TableProfile;
}

export interface DatabaseSchema {
  readonly tables: readonly TableSchema[];
  readonly incomingKeys: Catalog['incomingKeys'];
}

/** A table's name in definitions, and its resource's by default. */
export function shortName(table: TableName): string {
  return prefixOf(table) + (table.schema === 'public' ? table.name : `${table.schema}.${table.name}`);
}

/** Tells a table from every other, in any source. It is not SQL: see `sqlName`. */
export function tableId(table: TableName): string {
  return prefixOf(table) + sqlName(table);
}

export function columnNamed(schema: TableSchema, name: string): ColumnSchema | undefined {
  return schema.columns.find((column) => column.name === name);
}

/** Finds `table` (in `public`, else on the search path) or `schema.table`, after `source:` for one of `sources`. */
export function findTable(tables: readonly TableSchema[], name: string): TableSchema | undefined {
  return (
    tables.find(({ table }) => `${prefixOf(table)}${table.schema}.${table.name}` === name) ??
    tables.find(({ table }) => table.schema === 'public' && prefixOf(table) + table.name === name) ??
    tables.find(({ table, visible }) => visible && prefixOf(table) + table.name === name)
  );
}
