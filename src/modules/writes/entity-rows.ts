import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import type { EntityColumn } from '../../catalog/entities/transform.js';
import type { Field, Resource } from '../../catalog/model.js';
import { Problem, quote } from '../../query/problem.js';
import { numbered } from '../../stores/postgres/compile/expressions.js';
import type { Session } from '../../stores/postgres/database.js';
import { join, quoteName, sql } from '../../stores/postgres/sql.js';
import {
  asStored,
  byFields,
  type Cells,
  cellsIn,
  columnOf,
  givenCell,
  givenRows,
} from '../../stores/postgres/write/cells.js';
import { dataSourceOf } from './data-source-of.js';
import { isSame } from './compare.js';
import { entityColumnOf } from './editable.js';

/** A resource that has an entity, in the application's transaction. */
export interface Mapped {
  readonly session: Session;
  readonly manager: EntityManager;
  readonly resource: Resource;
  readonly entity: EntityMetadata;
}

/** Values as an entity holds them. */
export type Held = Map<Field, unknown>;

export function columnFor({ resource }: Mapped, field: Field): EntityColumn {
  return entityColumnOf(resource, field) as EntityColumn;
}

/** Sends cells through the database and the driver, so that listeners see just what TypeORM would have loaded. */
export async function hydrate<Row extends { readonly cells: Cells }>(
  mapped: Mapped,
  rows: readonly Row[],
): Promise<Map<Row, Held>> {
  const { driver } = dataSourceOf(mapped.manager);
  const held = new Map(rows.map((row): [Row, Held] => [row, new Map<Field, unknown>()]));
  for (const { fields, rows: group } of byFields(rows.filter(({ cells }) => cells.size > 0))) {
    const list = numbered(
      'c',
      fields.map((field, index) => asStored(givenCell(index), field)),
    );
    const given = givenRows(
      fields.length,
      group.map(({ cells }) => cellsIn(fields, cells)),
    );
    const parsed = await mapped.session.query<Record<string, unknown>>(
      sql`SELECT ${join(list)} FROM ${given} ORDER BY n`,
    );
    group.forEach((row, index) =>
      fields.forEach((field, place) => {
        held.get(row)?.set(field, driver.prepareHydratedValue(parsed[index]?.[`c${place}`], columnFor(mapped, field)));
      }),
    );
  }
  return held;
}

/** A join column that the entity does not declare is set through its relation. */
export function assign(mapped: Mapped, instance: ObjectLiteral, held: Held): void {
  const references = new Map<NonNullable<EntityColumn['relationMetadata']>, ObjectLiteral | null>();
  for (const [field, value] of held) {
    const column = columnFor(mapped, field);
    const { relationMetadata: relation, referencedColumn } = column;
    if (!relation || !referencedColumn || (!column.isVirtual && column.propertyPath !== relation.propertyPath)) {
      column.setEntityValue(instance, value);
      continue;
    }
    const related = value === null || references.get(relation) === null ? null : (references.get(relation) ?? {});
    if (related) referencedColumn.setEntityValue(related, value);
    references.set(relation, related);
  }
  for (const [relation, related] of references) {
    // TypeORM merges into a related object that is already there, and would take null for no change.
    const path = relation.embeddedMetadata?.parentPropertyNames ?? [];
    const holder = path.reduce<ObjectLiteral | undefined>(
      (part, name) => part?.[name] as ObjectLiteral | undefined,
      instance,
    );
    if (holder)
      Reflect.deleteProperty(holder, relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName);
    relation.setEntityValue(instance, related);
  }
}

/** The key that TypeORM would send for an instance. */
export function keyOfInstance(mapped: Mapped, instance: ObjectLiteral): string[] {
  return mapped.resource.key.map((field) => {
    const column = columnFor(mapped, field);
    const value: unknown = dataSourceOf(mapped.manager).driver.preparePersistentValue(
      column.getEntityValue(instance),
      column,
    );
    if (Buffer.isBuffer(value)) return `\\x${value.toString('hex')}`;
    if (!(value instanceof Date)) return String(value);
    const isLocal = columnOf(field).sqlType === 'timestamp without time zone';
    return new Date(value.getTime() - (isLocal ? value.getTimezoneOffset() * 60_000 : 0)).toISOString();
  });
}

export async function loadInstance(mapped: Mapped, key: readonly string[]): Promise<ObjectLiteral> {
  const { manager, entity, resource } = mapped;
  const builder = manager.createQueryBuilder<ObjectLiteral>(entity.target, 'record');
  resource.key.forEach((field, index) => {
    const { column, sqlType } = columnOf(field);
    builder.andWhere(`"record".${quoteName(column)} = CAST(:k${index} AS ${sqlType})`, { [`k${index}`]: key[index] });
  });
  if (
    entity.relations.some((relation) => relation.joinColumns.some((column) => column.isPrimary && column.isVirtual))
  ) {
    builder.loadAllRelationIds({
      disableMixedMap: true,
      relations: entity.relationsWithJoinColumns.map(({ propertyPath }) => propertyPath),
    });
  }
  const instance = await builder.getOneOrFail();
  // TypeORM finds the row again by the key that the instance holds, and a rounded key would name a neighbour.
  const held = keyOfInstance(mapped, instance);
  if (resource.key.every((field, index) => isSame(field, held[index] ?? null, key[index] ?? null))) return instance;
  throw new Problem(409, 'inexact_key', `The entity ${quote(entity.name)} cannot hold this record's key exactly.`, {
    hint: 'Map the key to a string.',
  });
}
