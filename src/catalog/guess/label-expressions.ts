import { secretPathsOf } from '../conventions.js';
import { isPlain, keyColumns } from '../field-facts.js';
import type { Field, Relation } from '../model.js';
import type { Label } from '../presentation.js';
import { quoteName, sqlName } from '../quote-name.js';
import { isTranslationOf } from './aside.js';
import { type Column, columnName, isText, parentsOf, type Table, type Tables } from './table.js';

const NAME = /^(name|(full|display|legal)_name|title|label|subject|headline)$/;
/** A JSON string that PostgreSQL can decode: none with a NUL or half of a surrogate pair. */
const JSON_STRING = String.raw`("(?:[^"\\[:cntrl:]]|\\["\\/bfnrt]|\\u(?!0000|[dD][89a-fA-F])[0-9a-fA-F]{4})+")`;

function expression(sql: (alias: string) => string): Field {
  const source = { kind: 'computed', sql, sqlType: 'text' } as const;
  return { name: '$label', label: 'Name', type: 'text', nullable: true, sortable: true, source };
}

/** The SQL for the first of these alternatives that is not blank. Each is some columns with spaces between them. */
function firstFilled(alternatives: readonly (readonly Column[])[], alias: string): string {
  const text = (column: Column): string => `nullif(${alias}.${quoteName(columnName(column))}::text, '')`;
  return `coalesce(${alternatives.map((parts) => `nullif(concat_ws(' ', ${parts.map(text).join(', ')}), '')`).join(', ')})`;
}

/** The first of these alternatives that a row has. */
export function joinedLabel({ resource }: Table, alternatives: readonly (readonly Column[])[]): Label {
  const reads = new Map([[resource.name, alternatives.flat().map(({ field }) => field.name)]]);
  return { field: expression((alias) => firstFilled(alternatives, alias)), reads };
}

/** A name that is kept as `{"de": …, "en": …}` reads as in English, or else as in its first language. */
export function translatedLabel({ resource, columns }: Table): Label | undefined {
  const column = columns.find(
    ({ field, words, profile }) =>
      NAME.test(words) &&
      isPlain(field) &&
      !secretPathsOf(field) &&
      (field.type === 'json' || profile?.look === 'json'),
  );
  if (!column) return undefined;
  const sql = (alias: string): string => {
    const text = `${alias}.${quoteName(columnName(column))}::text`;
    const inLanguage = (language: string): string =>
      `substring(${text} FROM E'${`"${language}(?:[-_][A-Za-z]+)?" *: *${JSON_STRING}`.replaceAll('\\', '\\\\')}')`;
    const plain = `CASE WHEN ${text} NOT LIKE '{%' THEN btrim(${text}, '"') END`;
    return `coalesce(coalesce(${inLanguage('en')}, ${inLanguage('[a-z]{2}')})::jsonb #>> '{}', ${plain})`;
  };
  return { field: expression(sql), reads: new Map([[resource.name, [column.field.name]]]) };
}

/** A table with no name of its own may have it in its translations, or in the table that it extends. */
export function borrowedLabel(table: Table, tables: Tables): Label | undefined {
  const { resource } = table;
  const key = keyColumns(resource).join();
  const extended = parentsOf(table, tables).filter(
    ({ relation }) => relation.links.map(({ from }) => from).join() === key,
  );
  const translations = [...resource.relations.values()].filter(({ target, through }) => {
    const other = tables.get(target);
    return other && !through && isTranslationOf(other, table);
  });
  const relation: Relation | undefined = translations[0] ?? extended[0]?.relation;
  const other = relation && tables.get(relation.target);
  const [link, ...more] = relation?.links ?? [];
  if (!relation || !other || !link || more.length > 0 || link.ends || link.equality || relation.only) return undefined;
  const linked = other.columns.find((column) => columnName(column) === link.to);
  const isIndexed = linked?.field.source.kind === 'column' && linked.field.source.indexed;
  const name = other.columns.find((column) => isText(column) && NAME.test(column.words));
  const { scope, key: order, table: stored } = other.resource;
  if (!name || !linked || !isIndexed || scope.length > 0 || order.length === 0) return undefined;
  // The first translation is most often in the default language.
  const sql = (alias: string): string =>
    `(SELECT ${firstFilled([[name]], 'named')} FROM ${sqlName(stored)} named` +
    ` WHERE named.${quoteName(link.to)} = ${alias}.${quoteName(link.from)}` +
    ` ORDER BY ${keyColumns(other.resource)
      .map((column) => `named.${quoteName(column)}`)
      .join(', ')} LIMIT 1)`;
  const reads = new Map([
    [resource.name, [relation.name]],
    [other.resource.name, [name.field.name, linked.field.name]],
  ]);
  return { field: expression(sql), reads };
}
