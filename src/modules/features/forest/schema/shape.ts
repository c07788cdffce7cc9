import type { Catalog, Field, Relation, Resource, VirtualProperty } from '../../../../catalog/model.js';
import { Problem, quote } from '../../../../query/problem.js';
import { distinctNames, fieldName, pathName } from './names.js';

/** A column that the bridge adds: a segment arrives as a condition on it. Forest's users never see it. */
export const SEGMENT_MARKER = '$segment';
/** Forest needs a key, so the rows of a resource that has none are numbered. */
export const ROW_NUMBER = '$row';

/** A field or a virtual property, under its name in Forest. */
export interface ForestColumn {
  readonly name: string;
  readonly property: Field | VirtualProperty;
  readonly field: Field | undefined;
  /** Whether it is part of a key or of a join. */
  readonly identifies: boolean;
}

interface Join {
  readonly relation: Relation;
  readonly target: CollectionShape;
}

/** A resource under the names that Forest knows it by. */
export interface CollectionShape {
  readonly name: string;
  readonly resource: Resource;
  readonly columns: ReadonlyMap<string, ForestColumn>;
  readonly relations: ReadonlyMap<string, Join>;
}

/** What one of Forest's paths, such as `organization:name`, leads to. */
export interface Path {
  /** The relations on the way, by their names in Forest. */
  readonly steps: readonly string[];
  readonly column: ForestColumn;
  /** The same path, in our names. */
  readonly property: readonly string[];
}

function joinedColumns(resource: Resource, { resources }: Catalog): Set<string> {
  const inward = [...resources.values()]
    .flatMap(({ relations }) => [...relations.values()])
    .filter(({ target }) => target === resource.name);
  return new Set([
    ...[...resource.relations.values()].flatMap(({ links }) => links.map(({ from }) => from)),
    ...inward.flatMap(({ links, through }) => (through?.links ?? links).map(({ to }) => to)),
  ]);
}

/** By the name of the resource. */
export function shapesOf(catalog: Catalog): Map<string, CollectionShape> {
  const shapes = new Map<string, CollectionShape>();
  const joins: (() => void)[] = [];
  for (const [resource, name] of distinctNames([...catalog.resources.values()], (item) => pathName(item.name))) {
    const members = [...resource.fields.values(), ...resource.virtuals.values(), ...resource.relations.values()];
    const joined = joinedColumns(resource, catalog);
    const columns = new Map<string, ForestColumn>();
    const relations = new Map<string, Join>();
    for (const [member, own] of distinctNames(members, (item) => ('links' in item ? pathName : fieldName)(item.name))) {
      if ('links' in member) {
        joins.push(() => {
          const target = shapes.get(member.target);
          if (target) relations.set(own, { relation: member, target });
        });
        continue;
      }
      const field = 'source' in member ? member : undefined;
      const identifies =
        field?.source.kind === 'column' && (resource.key.includes(field) || joined.has(field.source.column));
      columns.set(own, { name: own, property: member, field, identifies });
    }
    shapes.set(resource.name, { name, resource, columns, relations });
  }
  for (const join of joins) join();
  return shapes;
}

export function columnOver({ columns }: CollectionShape, column: string | undefined): ForestColumn | undefined {
  return [...columns.values()].find(({ field }) => field?.source.kind === 'column' && field.source.column === column);
}

export function keyColumns({ columns, resource }: CollectionShape): ForestColumn[] {
  return resource.key.flatMap((part) => [...columns.values()].find(({ field }) => field === part) ?? []);
}

export function followPath(shape: CollectionShape, path: string): Path {
  const steps = path.split(':');
  const last = steps.pop() ?? '';
  const property: string[] = [];
  let owner: CollectionShape | undefined = shape;
  for (const step of steps) {
    const found: Join | undefined = owner?.relations.get(step);
    property.push(found?.relation.name ?? step);
    owner = found?.target;
  }
  const column = owner?.columns.get(last);
  if (column) return { steps, column, property: [...property, column.property.name] };
  if (last === ROW_NUMBER)
    throw new Problem(400, 'no_key', `${quote(shape.name)} has no key, so it can only be listed.`);
  throw new Problem(400, 'unknown_property', `${quote(shape.name)} has no field ${quote(path)}.`);
}
