import { NUMBER_TYPES } from '../../query/operators.js';
import type { Draft } from '../draft/draft.js';
import { snakeCase } from '../draft/words.js';
import { isPlain } from '../field-facts.js';
import type { ColumnProfile } from '../introspect/profile.js';
import type { ColumnSchema } from '../introspect/schema.js';
import type { Field, Relation, Resource } from '../model.js';

/** A resource before its looks are decided. */
export type PlainResource = Omit<Resource, 'presentation' | 'labelField'>;

/** All that is known of one field. */
export interface Column extends Pick<ColumnSchema, 'comment' | 'allowed'> {
  readonly field: Field;
  /** Its name in snake case. */
  readonly words: string;
  readonly profile: ColumnProfile | undefined;
  readonly isKey: boolean;
  /** The to-one relation whose reference it holds. */
  readonly reference: Relation | undefined;
}

/** What the guesses about one resource go by. */
export interface Table {
  readonly resource: PlainResource;
  readonly definition: Draft['definition'];
  /** Its table's name in snake case. */
  readonly words: string;
  readonly columns: readonly Column[];
  /** Unknown until the table has been analysed with rows in it. */
  readonly rows: number | undefined;
  /** Whether our database role is granted single columns, so that there may be others. */
  readonly isPartial: boolean;
}

/** By the name of the resource. */
export type Tables = ReadonlyMap<string, Table>;

/** A column that a migration has added since the table was profiled. */
const NEW_COLUMN: ColumnProfile = { filled: 0, distinct: 0, width: 0 };

export function tableOf({ schema, definition }: Draft, resource: PlainResource): Table {
  const stored = new Map(schema.columns.map((column) => [column.name, column]));
  const profiles = new Map(Object.entries(schema.profile?.columns ?? {}));
  const references = [...resource.relations.values()].filter(({ owning, polymorphic }) => owning && !polymorphic);
  const columns = [...resource.fields.values()].map((field): Column => {
    const name = field.source.kind === 'column' ? field.source.column : undefined;
    const column = name === undefined ? undefined : stored.get(name);
    return {
      field,
      words: snakeCase(field.name),
      comment: column?.comment,
      allowed: column?.allowed,
      profile: column && (profiles.get(column.name) ?? (schema.profile && column.nullable ? NEW_COLUMN : undefined)),
      isKey: resource.key.includes(field),
      // In a composite reference, the columns before the last are most often a tenant's.
      reference: references
        .filter(({ links }) => links.at(-1)?.from === name)
        .toSorted((a, b) => a.links.length - b.links.length)[0],
    };
  });
  return {
    resource,
    definition,
    words: snakeCase(schema.table.name),
    columns,
    rows: schema.profile?.rows,
    isPartial: schema.byColumn === true,
  };
}

/** Its name in the table. A computed field has none. */
export function columnName({ field: { source } }: Column): string {
  return source.kind === 'column' ? source.column : '';
}

/** Whether it holds words, and not another type that is shown as text. */
export function isText({ field }: Column): boolean {
  return field.type === 'text' && (isPlain(field) || field.source.sqlType.endsWith('citext'));
}

/** Whether it names a record, here or in another system. */
export function isIdentifier({ isKey, reference, words }: Column): boolean {
  return isKey || reference !== undefined || /(^|_)(id|uuid|guid|fk)s?$|^id_/.test(words);
}

/** A number that is an amount of something, as far as can be told. */
export function isQuantity(column: Column): boolean {
  return NUMBER_TYPES.includes(column.field.type) && !isIdentifier(column);
}

/** The share of rows that have a value. Without statistics, a column that may be NULL counts as probably filled. */
export function filledShare({ profile, field }: Column): number {
  return profile?.filled ?? (field.nullable ? 0.7 : 1);
}

/** The tables that this one's rows belong to or point at, each with the column that says so. */
export function parentsOf({ columns }: Table, tables: Tables): { column: Column; relation: Relation; parent: Table }[] {
  return columns.flatMap((column) => {
    const parent = column.reference && tables.get(column.reference.target);
    return column.reference && parent ? { column, relation: column.reference, parent } : [];
  });
}
