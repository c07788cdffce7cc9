import type { Draft } from '../draft/draft.js';
import { columnNamed, tableId, type TableSchema } from '../introspect/schema.js';
import type { Relation, TableName } from '../model.js';
import type { TypedLink } from '../type-operators.js';

/**
 * Adds the type's own `=` to a link between two columns of one type, where a bare `=` may not find it. Across databases
 * each end has operators of its own.
 */
function withOperator(link: TypedLink, from: TableSchema | undefined, to: TableSchema | undefined): TypedLink {
  const [ours, theirs] = [from && columnNamed(from, link.from), to && columnNamed(to, link.to)];
  if (link.ends || !ours || ours.sqlType !== theirs?.sqlType) return link;
  const operator = ours.typeOperators?.eq ?? '=';
  // PostgreSQL finds no `=` for a domain over an enum.
  const isEnumDomain = ours.type === 'enum' && (ours.cast ?? theirs.cast) !== undefined;
  return operator === '=' && !isEnumDomain ? link : { ...link, equality: { operator, sqlType: ours.sqlType } };
}

/** Prepares to make a resource's relations join by the operators of their columns' types. */
export function linkOperators(
  drafts: readonly Draft[],
  tables: readonly TableSchema[],
): (draft: Draft, relations: ReadonlyMap<string, Relation>) => Map<string, Relation> {
  const byName = new Map(drafts.map(({ name, schema }) => [name, schema]));
  const byId = new Map(tables.map((schema) => [tableId(schema.table), schema]));
  const schemaOf = (table: TableName): TableSchema | undefined => byId.get(tableId(table));

  function typed(relation: Relation, owner: TableSchema): Relation {
    const { through } = relation;
    const target = byName.get(relation.target);
    const next = through ? schemaOf(through.table) : target;
    const links = relation.links.map((link) => withOperator(link, owner, next));
    if (!through) return { ...relation, links };
    const onward = through.links.map((link) => withOperator(link, next, target));
    return { ...relation, links, through: { ...through, links: onward } };
  }

  return ({ schema }, relations) => new Map([...relations].map(([name, relation]) => [name, typed(relation, schema)]));
}
