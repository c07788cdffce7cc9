import { isNamedAfter } from '../draft/words.js';
import { reversed } from '../entities/entity-relations.js';
import { type ForeignKey, tableId, type TableSchema } from '../introspect/schema.js';
import type { Link, Relation } from '../model.js';
import { type Claim, roleOf } from './relation-names.js';

/** A relation that foreign keys imply, before it has a name. */
export interface Join extends Claim {
  readonly kind: Relation['kind'];
  readonly target: TableSchema;
  readonly links: readonly Link[];
  readonly owning?: boolean;
  readonly through?: { readonly schema: TableSchema; readonly links: readonly Link[] };
}

const RANK = { toOne: 0, children: 10, manyToMany: 20 };

function columnsOf({ links }: ForeignKey): string[] {
  return links.map((link) => link.from);
}

function isUnique(schema: TableSchema, columns: readonly string[]): boolean {
  return schema.uniques.some((unique) => unique.every((column) => columns.includes(column)));
}

/** A table with two foreign keys that are unique as a pair, or that holds little else. */
function isJoinTable(schema: TableSchema): boolean {
  const { foreignKeys, columns, key } = schema;
  if (foreignKeys.length !== 2 || foreignKeys.some((side) => isUnique(schema, columnsOf(side)))) return false;
  const paired = foreignKeys.flatMap(columnsOf);
  const isBare = columns.every(({ name, type }) => paired.includes(name) || key.includes(name) || type === 'timestamp');
  return isBare || isUnique(schema, paired);
}

/**
 * A penalty on a relation's rank. The plain name goes by preference to a table in the same schema, and to a foreign key
 * that is named after its target.
 */
function handicap(key: ForeignKey, from: TableSchema, to: TableSchema): number {
  return (from.table.schema === to.table.schema ? 0 : 2) + (isNamedAfter(key.target.name, roleOf(key)) ? 0 : 1);
}

function toParent(key: ForeignKey, child: TableSchema, parent: TableSchema): Join {
  const role = roleOf(key);
  const names = [
    role,
    role === parent.table.name ? role : `${role}_${parent.table.name}`,
    `${parent.table.name}_by_${columnsOf(key).join('_')}`,
  ];
  const rank = RANK.toOne + (key.links.length > 1 ? 4 : 0) + handicap(key, child, parent);
  return { kind: 'one', target: parent, links: key.links, owning: true, names, rank };
}

function toChildren(key: ForeignKey, child: TableSchema, parent: TableSchema): Join {
  const { schema, name } = child.table;
  const base = schema === parent.table.schema ? name : `${schema}_${name}`;
  return {
    kind: isUnique(child, columnsOf(key)) ? 'one' : 'many',
    target: child,
    links: reversed(key.links),
    names: [name, `${base}_by_${roleOf(key)}`, `${base}_by_${columnsOf(key).join('_')}`],
    rank: RANK.children + handicap(key, child, parent),
  };
}

function across(junction: TableSchema, near: ForeignKey, far: ForeignKey, target: TableSchema): Join {
  const via = `${target.table.name}_via_${junction.table.name}`;
  const isLoop = tableId(near.target) === tableId(far.target);
  const byRole = `${roleOf(far)}_via_${junction.table.name}`;
  return {
    kind: 'many',
    target,
    links: reversed(near.links),
    through: { schema: junction, links: far.links },
    names: isLoop ? [byRole] : [target.table.name, via, byRole],
    rank: RANK.manyToMany,
  };
}

export function foreignKeyJoins(tables: readonly TableSchema[]): Map<TableSchema, Join[]> {
  const byId = new Map(tables.map((schema) => [tableId(schema.table), schema]));
  const joins = new Map(tables.map((schema): [TableSchema, Join[]] => [schema, []]));
  for (const child of tables) {
    for (const key of child.foreignKeys) {
      const parent = byId.get(tableId(key.target));
      if (!parent) continue;
      joins.get(child)?.push(toParent(key, child, parent));
      joins.get(parent)?.push(toChildren(key, child, parent));
      const far = isJoinTable(child) ? child.foreignKeys.find((other) => other !== key) : undefined;
      const target = far && byId.get(tableId(far.target));
      if (far && target) joins.get(parent)?.push(across(child, key, far, target));
    }
  }
  return joins;
}
