import type { FieldType } from '../../query/operators.js';
import type { Size } from '../model.js';
import type { ColumnType } from './schema.js';

export interface TypeRow {
  readonly oid: number;
  readonly name: string;
  readonly builtIn: boolean;
  readonly sql: string;
  /** Set for a domain. */
  readonly base: number | null;
  /** Set for an array. */
  readonly element: number | null;
  readonly hasDefault: boolean;
  /** A domain's type modifier, or -1. */
  readonly modifier: number;
  readonly choices: string[] | null;
  readonly ordered: boolean;
}

const BUILT_IN = new Map<string, FieldType>([
  ['text', 'text'],
  ['varchar', 'text'],
  ['bpchar', 'text'],
  ['int2', 'integer'],
  ['int4', 'integer'],
  ['int8', 'bigint'],
  ['numeric', 'decimal'],
  ['float4', 'float'],
  ['float8', 'float'],
  ['bool', 'boolean'],
  ['date', 'date'],
  ['timestamp', 'timestamp'],
  ['timestamptz', 'timestamp'],
  ['time', 'time'],
  ['uuid', 'uuid'],
  ['json', 'json'],
  ['jsonb', 'json'],
]);

export function columnType(row: TypeRow, typeOf: (oid: number) => TypeRow): ColumnType {
  if (row.base !== null) {
    const base = columnType(typeOf(row.base), typeOf);
    // PostgreSQL finds no `=` for a domain over an enum.
    return base.type === 'enum' ? { ...base, cast: base.sqlType } : base;
  }
  if (row.element !== null) return arrayType(row, typeOf(row.element), typeOf);

  const stored = { oid: row.oid, sqlType: row.sql, sortable: row.ordered };
  if (row.choices) return { ...stored, type: 'enum', choices: row.choices };
  if (row.name === 'citext') return { ...stored, type: 'text' };
  if (row.builtIn && row.name === 'money') return { ...stored, type: 'decimal', cast: 'numeric' };
  const type = row.builtIn ? BUILT_IN.get(row.name) : undefined;
  if (type === undefined) return { ...stored, type: 'text', cast: 'text' };
  return { ...stored, type, sortable: row.ordered && type !== 'json' };
}

/** Unpacks a type modifier, looking through domains and arrays. */
export function sizeOf(row: TypeRow, modifier: number, typeOf: (oid: number) => TypeRow): Size | undefined {
  if (row.base !== null) return sizeOf(typeOf(row.base), row.modifier, typeOf);
  if (row.element !== null) return sizeOf(typeOf(row.element), modifier, typeOf);
  if (row.builtIn && row.name === 'money') return { scale: 2 };
  if (!row.builtIn || modifier < 0) return undefined;
  const packed = modifier - 4;
  if (row.name === 'varchar' || row.name === 'bpchar') return { length: packed };
  // The scale is a signed number of 11 bits.
  if (row.name === 'numeric') return { precision: packed >> 16, scale: ((packed & 0x7ff) ^ 0x400) - 0x400 };
  return ['timestamp', 'timestamptz', 'time'].includes(row.name) ? { scale: modifier } : undefined;
}

function arrayType(row: TypeRow, elementRow: TypeRow, typeOf: (oid: number) => TypeRow): ColumnType {
  const element = columnType(elementRow, typeOf);
  const array = { oid: row.oid, type: 'array', sortable: false } as const;
  if (element.type === 'array') return { ...array, element: 'text', sqlType: row.sql, cast: 'text[]' };
  // Array operators need exactly the same element type on both sides, so an array of a domain is cast to its base type.
  const cast = element.cast ?? (elementRow.base === null ? undefined : element.sqlType);
  return {
    ...array,
    element: element.type,
    choices: element.choices,
    sqlType: `${element.sqlType}[]`,
    cast: cast && `${cast}[]`,
  };
}
