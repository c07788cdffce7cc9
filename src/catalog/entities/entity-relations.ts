import type { DataSource, EntityMetadata } from 'typeorm';
import type { Draft } from '../draft/draft.js';
import { labelOf } from '../draft/words.js';
import { columnNamed, type TableSchema } from '../introspect/schema.js';
import type { Link, Relation } from '../model.js';
import { toRule } from '../rules/to-rule.js';
import type { TypedLink } from '../type-operators.js';
import { kindRule } from './entity-scope.js';
import { tableOfEntity } from './entity-tables.js';
import type { EntityColumn } from './transform.js';

type EntityRelation = EntityMetadata['relations'][number];

function outward(columns: readonly EntityColumn[]): Link[] {
  return columns.map((column) => ({ from: column.databaseName, to: column.referencedColumn?.databaseName ?? '' }));
}

export function reversed(links: readonly TypedLink[]): TypedLink[] {
  return links.map(({ from, to, ends, asText }) => ({
    from: to,
    to: from,
    ...(ends && { ends: { from: ends.to, to: ends.from } }),
    ...(asText && { asText: { ...asText, side: asText.side === 'from' ? 'to' : 'from' } }),
  }));
}

function connects(links: readonly Link[], from: TableSchema, to: TableSchema): boolean {
  return links.length > 0 && links.every((link) => columnNamed(from, link.from) && columnNamed(to, link.to));
}

/** The relations that the entity declares, with or without a constraint, if their targets are resources. */
export function entityRelations(
  draft: Draft,
  drafts: readonly Draft[],
  tables: readonly TableSchema[],
  dataSource: DataSource,
): Relation[] {
  return (draft.entity?.relations ?? []).flatMap((relation) => {
    const table = tableOfEntity(tables, relation.inverseEntityMetadata, draft.schema.table.source);
    const target =
      drafts.find(({ entity }) => entity === relation.inverseEntityMetadata) ??
      drafts.find(({ schema, primary }) => primary && schema === table);
    const join = target && joinOf(relation, draft.schema, target.schema, tables);
    if (!target || !join) return [];
    const kind = relation.isManyToOne || relation.isOneToOne ? 'one' : 'many';
    const kinds =
      target.entity === relation.inverseEntityMetadata ? [] : kindRule(target, relation.inverseEntityMetadata);
    const only = kinds.flatMap((input) => toRule(input, target, dataSource));
    const name = relation.propertyPath;
    return [{ name, label: labelOf(name), kind, target: target.name, ...join, ...(only.length > 0 && { only }) }];
  });
}

function joinOf(
  relation: EntityRelation,
  from: TableSchema,
  to: TableSchema,
  tables: readonly TableSchema[],
): Pick<Relation, 'links' | 'owning' | 'through'> | undefined {
  const owner = relation.isOwning ? relation : relation.inverseRelation;
  if (!owner) return undefined;
  if (!relation.isManyToMany) {
    const links = relation.isOwning ? outward(owner.joinColumns) : reversed(outward(owner.joinColumns));
    return connects(links, from, to) ? { links, owning: relation.isOwning } : undefined;
  }
  const junction =
    owner.junctionEntityMetadata && tableOfEntity(tables, owner.junctionEntityMetadata, from.table.source);
  const links = reversed(outward(relation.isOwning ? owner.joinColumns : owner.inverseJoinColumns));
  const onward = outward(relation.isOwning ? owner.inverseJoinColumns : owner.joinColumns);
  if (!junction || !connects(links, from, junction) || !connects(onward, junction, to)) return undefined;
  return { links, through: { table: junction.table, links: onward } };
}
