import type { RelationDefinition } from '../define/definition.js';
import type { Draft } from '../draft/draft.js';
import { unknownName, unknownTable } from '../draft/report.js';
import { labelOf } from '../draft/words.js';
import { fieldOfColumn } from '../field-facts.js';
import { columnNamed, findTable, type TableSchema } from '../introspect/schema.js';
import type { Link, Relation } from '../model.js';

/** The relation, or what is wrong with its definition. */
export function declaredRelation(
  name: string,
  { label = labelOf(name), kind, target: targetName, on, through }: RelationDefinition,
  draft: Draft,
  drafts: readonly Draft[],
  tables: readonly TableSchema[],
): Relation | string {
  const table = findTable(tables, targetName);
  const target = drafts.find((other) => other.name === targetName) ?? drafts.find((other) => other.schema === table);
  if (!target)
    return unknownName(
      'resource',
      targetName,
      drafts.map((other) => other.name),
    );
  if (target.external && !draft.external) return 'a table cannot be joined to a resource in another store.';
  if (draft.external && through) return 'a resource in another store cannot go through a join table.';
  if (
    draft.external &&
    !Object.entries(on).every(([from, to]) => draft.fields.has(from) && fieldOfColumn(target.fields, to))
  )
    return 'it must link fields of the two resources.';
  const junction = through && findTable(tables, through.table);
  if (through && !junction) return unknownTable(through.table, tables);

  const links = linksOf(on, draft.schema, junction ?? target.schema);
  if (typeof links === 'string') return links;
  const relation = { name, label, kind, target: target.name, links };
  const fromKey =
    links.every(({ from }) => draft.schema.key.includes(from)) && links.length === draft.schema.key.length;
  if (!through || !junction) return { ...relation, owning: kind === 'one' && !fromKey };
  const onward = linksOf(through.on, junction, target.schema);
  return typeof onward === 'string' ? onward : { ...relation, through: { table: junction.table, links: onward } };
}

function linksOf(on: RelationDefinition['on'], ours: TableSchema, theirs: TableSchema): Link[] | string {
  const missing = (schema: TableSchema, column: string): string | undefined =>
    columnNamed(schema, column)
      ? undefined
      : `in \`${schema.table.name}\` ${unknownName(
          'column',
          column,
          schema.columns.map(({ name }) => name),
        )}`;
  const links = Object.entries(on).map(([from, to]) => ({ from, to }));
  return links.map(({ from, to }) => missing(ours, from) ?? missing(theirs, to)).find(Boolean) ?? links;
}
