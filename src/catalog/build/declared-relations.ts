import { quote } from '../../query/problem.js';
import type { RelationDefinition } from '../define/definition.js';
import { columnField } from '../draft/column-field.js';
import type { Draft } from '../draft/draft.js';
import { unknownName, unknownTable } from '../draft/report.js';
import { labelOf } from '../draft/words.js';
import { fieldOfColumn } from '../field-facts.js';
import { type ColumnSchema, type ColumnType, columnNamed, findTable, type TableSchema } from '../introspect/schema.js';
import type { Relation, SourceName, Table } from '../model.js';
import { prefixOf, sourceOf } from '../sources.js';
import type { TypedLink } from '../type-operators.js';

/** What a relation can lead to, and through. */
export interface RelationSetting {
  readonly drafts: readonly Draft[];
  readonly byName: ReadonlyMap<string, Draft>;
  readonly tables: readonly TableSchema[];
  readonly apart: readonly SourceName[];
}

/** The resource of this name or on this table, or why there is none. */
export function targetNamed(name: string, { drafts, byName, tables }: RelationSetting): Draft | string {
  const table = byName.has(name) ? undefined : findTable(tables, name);
  const target = byName.get(name) ?? drafts.find(({ schema }) => schema === table);
  return target ?? unknownName('resource', name, byName.keys());
}

/** The relation, or what is wrong with its definition. */
export function relationFrom(
  name: string,
  { label = labelOf(name), kind, target: targetName, on, through }: RelationDefinition,
  draft: Draft,
  setting: RelationSetting,
): Relation | string {
  const { tables, apart } = setting;
  const target = targetNamed(targetName, setting);
  if (typeof target === 'string') return target;
  if (
    draft.external &&
    !Object.entries(on).every(([from, to]) => draft.fields.has(from) && (through ?? fieldOfColumn(target.fields, to)))
  )
    return 'it must link fields of the two resources.';
  const junction = through && findTable(tables, through.table);
  if (through && !junction) return unknownTable(through.table, tables);

  const links = linksOf(on, draft.schema, junction ?? target.schema, apart);
  if (typeof links === 'string') return links;
  const relation = { name, label, kind, target: target.name, links, declared: true } as const;
  const fromKey =
    links.every(({ from }) => draft.schema.key.includes(from)) && links.length === draft.schema.key.length;
  if (!through || !junction) return { ...relation, owning: kind === 'one' && !fromKey };
  const onward = linksOf(through.on, junction, target.schema, apart);
  return typeof onward === 'string' ? onward : { ...relation, through: { table: junction.table, links: onward } };
}

function linksOf(
  on: RelationDefinition['on'],
  ours: TableSchema,
  theirs: TableSchema,
  apart: readonly SourceName[],
): TypedLink[] | string {
  const links: TypedLink[] = [];
  for (const [from, to] of Object.entries(on)) {
    const [ourColumn, theirColumn] = [columnNamed(ours, from), columnNamed(theirs, to)];
    if (!ourColumn || !theirColumn) return ourColumn ? unknownColumn(theirs, to) : unknownColumn(ours, from);
    if (inOneDatabase(ours.table, theirs.table, apart)) links.push({ from, to, ...textLink(ourColumn, theirColumn) });
    // A store converts whatever it links by to the type of the other end.
    else if (ours.table.kind !== 'external' && !canCompare(ourColumn, theirColumn)) {
      const both = `${describe(ours, ourColumn)} with ${describe(theirs, theirColumn)}`;
      return `it cannot compare ${both}. Link columns of one type, if need be through a view that casts one.`;
    } else links.push({ from, to, ends: { from: columnField(ourColumn), to: columnField(theirColumn) } });
  }
  return links;
}

/** PostgreSQL compares no text with a number or a UUID. */
function textLink(from: ColumnType, to: ColumnType): Pick<TypedLink, 'asText'> {
  const [side, id] = holdsId(from, to) ? (['from', to] as const) : (['to', from] as const);
  return holdsId(from, to) || holdsId(to, from)
    ? { asText: { side, type: id.type === 'uuid' ? 'uuid' : 'bigint' } }
    : {};
}

function unknownColumn({ table, columns }: TableSchema, column: string): string {
  const names = columns.map(({ name }) => name);
  return `in ${quote(prefixOf(table) + table.name)} ${unknownName('column', column, names)}`;
}

function describe({ table }: TableSchema, { name, sqlType }: ColumnSchema): string {
  return `${quote(`${prefixOf(table)}${table.name}.${name}`)} (${sqlType})`;
}

function inOneDatabase(a: Table, b: Table, apart: readonly SourceName[]): boolean {
  if (a.kind === 'external' || b.kind === 'external') return false;
  const sources = [sourceOf(a), sourceOf(b)];
  return sources[0] === sources[1] || !sources.some((source) => apart.includes(source));
}

/** Identifiers are often kept as text, which matches a whole number or a UUID when it is written as that prints. */
function holdsId(text: ColumnType, id: ColumnType): boolean {
  return familyOf(text) === 'text' && ['integer', 'bigint', 'uuid'].includes(id.type);
}

/** Whether the text of one column's value means the same value to the other column. */
function canCompare(a: ColumnType, b: ColumnType): boolean {
  return (familyOf(a) !== undefined && familyOf(a) === familyOf(b)) || holdsId(a, b) || holdsId(b, a);
}

function familyOf({ type, cast, sqlType }: ColumnType): string | undefined {
  if (type === 'json' || type === 'array') return undefined;
  if (type === 'integer' || type === 'bigint' || type === 'decimal') return 'number';
  if (type === 'enum') return 'text';
  // A type that we do not know, such as `inet`. An extension's may be in another schema in each database.
  return type === 'text' && cast !== undefined ? sqlType.replace(/^.*\./, '') : type;
}
