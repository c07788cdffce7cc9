import type { RelationSchema } from '@forestadmin/datasource-toolkit';
import { shortName, tableId } from '../../../../catalog/introspect/schema.js';
import type { Relation, TableName } from '../../../../catalog/model.js';
import { fieldName, pathName } from './names.js';
import { type CollectionShape, columnOver, type ForestColumn, keyColumns } from './shape.js';

/** One side of a join table: its column, and the key that this column holds. */
export interface JunctionEnd {
  readonly name: string;
  readonly shape: CollectionShape;
  readonly key: ForestColumn;
  /** Leads from this side to the other. */
  readonly relation: Relation;
}

/** A join table that is not a resource. Forest still needs a collection for it. */
export interface Junction {
  readonly name: string;
  readonly ends: readonly [JunctionEnd, JunctionEnd];
}

const isSameTable = (a: TableName, b: TableName | undefined): boolean => b !== undefined && tableId(a) === tableId(b);

function endOf(shape: CollectionShape, relation: Relation | undefined): JunctionEnd | undefined {
  const [link] = relation?.links ?? [];
  const [key, ...others] = keyColumns(shape);
  if (!relation || !link || !key || others.length > 0 || columnOver(shape, link.from) !== key) return undefined;
  return { name: fieldName(link.to), shape, key, relation };
}

/** Turns relations into Forest's, which join by one column, and collects the join tables that they go through. */
export class RelationSchemas {
  readonly junctions = new Map<string, Junction>();

  constructor(private readonly shapes: readonly CollectionShape[]) {}

  of(shape: CollectionShape, relation: Relation, target: CollectionShape): RelationSchema | undefined {
    const { links, through } = relation;
    const onward = through?.links ?? links;
    // Forest would join by the id alone, and show another type's records.
    if (relation.polymorphic || [...links, ...onward].some(({ asText }) => asText)) return undefined;
    const [from, to] = [columnOver(shape, links[0]?.from)?.name, columnOver(target, onward[0]?.to)?.name];
    if (links.length > 1 || onward.length > 1 || !from || !to || target.resource.key.length === 0) return undefined;
    const foreignCollection = target.name;
    if (through) {
      const keys = relation.kind === 'many' ? this.between(shape, relation, target) : undefined;
      return keys && { type: 'ManyToMany', foreignCollection, originKeyTarget: from, foreignKeyTarget: to, ...keys };
    }
    if (relation.owning) return { type: 'ManyToOne', foreignCollection, foreignKey: from, foreignKeyTarget: to };
    const type = relation.kind === 'one' ? 'OneToOne' : 'OneToMany';
    return { type, foreignCollection, originKey: to, originKeyTarget: from };
  }

  private between(
    shape: CollectionShape,
    relation: Relation,
    target: CollectionShape,
  ): Record<'throughCollection' | 'originKey' | 'foreignKey', string> | undefined {
    const { links, through } = relation;
    const inverse = [...target.resource.relations.values()].find(
      (other) =>
        through && isSameTable(through.table, other.through?.table) && other.links[0]?.to === through.links[0]?.from,
    );
    // To link two records, Forest copies the first part of each one's key, whatever the join table refers to.
    const [near, far] = [endOf(shape, relation), endOf(target, inverse)];
    if (!near || !far || !through) return undefined;
    const listed = this.shapes.find(({ resource }) => isSameTable(resource.table, through.table));
    if (listed) {
      const [origin, foreign] = [columnOver(listed, links[0]?.to), columnOver(listed, through.links[0]?.from)];
      return origin && foreign && { throughCollection: listed.name, originKey: origin.name, foreignKey: foreign.name };
    }
    const name = pathName(shortName(through.table));
    if (this.shapes.some((other) => other.name.toLowerCase() === name.toLowerCase())) return undefined;
    if (!this.junctions.has(name)) this.junctions.set(name, { name, ends: [near, far] });
    return { throughCollection: name, originKey: near.name, foreignKey: far.name };
  }
}
