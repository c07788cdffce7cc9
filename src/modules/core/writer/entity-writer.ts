import { isDeepStrictEqual } from 'node:util';
import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { kindsOf } from '../../../catalog/entities/entity-kinds.js';
import { columnFields, holdsBytes } from '../../../catalog/field-facts.js';
import { checkChoice } from '../../../catalog/resolve/values.js';
import { below } from '../../../query/problem.js';
import { identifier, type Sql, sql } from '../../../db/sql.js';
import {
  type ChangedRow,
  insertRows,
  type NewRow,
  TARGET,
  updateRows,
} from '../../../stores/postgres/write/statements.js';
import { RowSkipped } from './bisect.js';
import {
  assign,
  atRisk,
  columnFor,
  dataSourceOf,
  type EntityContext,
  hydrate,
  keyOfInstance,
  loadInstance,
  restoreDigits,
} from './entity-rows.js';
import { applicationCode } from './refusals.js';
import type { EditedRow, RowWriter } from './table-writer.js';
import { cellOf } from './values/to-cell.js';

const MOST_PARAMETERS = 20_000;

/** Whether any of the application's code runs when this entity is saved. */
function hasHooks({ manager, entity }: EntityContext): boolean {
  const family = [entity, ...entity.childEntityMetadatas];
  const isHeard = (heard: unknown): boolean =>
    !heard ||
    heard === Object ||
    family.some(({ target, inheritanceTree }) => target === heard || inheritanceTree.some((kind) => kind === heard));
  return (
    entity.treeType !== undefined ||
    family.some(({ listeners }) => listeners.length > 0) ||
    dataSourceOf(manager).subscribers.some((subscriber) => isHeard(subscriber.listenTo?.()))
  );
}

/**
 * Whether TypeORM would store only the values given, with nothing from a hook, a property initialiser, a version or
 * discriminator column, or a transformer.
 */
function insertsPlainly(mapped: EntityContext): boolean {
  const { manager, entity } = mapped;
  if (hasHooks(mapped) || entity.versionColumn || entity.discriminatorColumn) return false;
  const blank = entity.create(manager.queryRunner) as ObjectLiteral;
  return entity.columns.every((column) => !column.transformer && column.getEntityValue(blank) === undefined);
}

/** The assignments that TypeORM adds to every update: the version and the update date. */
function stamps({ entity: { versionColumn, updateDateColumn } }: EntityContext): Sql[] {
  const version = versionColumn?.databaseName;
  return [
    ...(version ? [sql`${identifier(version)} = ${identifier(TARGET, version)} + 1`] : []),
    ...(updateDateColumn ? [sql`${identifier(updateDateColumn.databaseName)} = CURRENT_TIMESTAMP`] : []),
  ];
}

async function insertAs(mapped: EntityContext, rows: readonly NewRow[]): Promise<string[][]> {
  const { manager, entity } = mapped;
  const made = (await hydrate(mapped, rows)).map((row) => {
    const instance = entity.create(manager.queryRunner) as ObjectLiteral;
    assign(mapped, instance, row.held);
    return { row, instance };
  });
  const size = Math.ceil(MOST_PARAMETERS / entity.columns.length);
  for (let start = 0; start < made.length; start += size) {
    const instances = made.slice(start, start + size).map(({ instance }) => instance);
    // Rows that already have a key use `insert`, because `save` would overwrite an existing record with that key.
    if (!hasHooks(mapped) || instances.some((instance) => entity.hasId(instance)))
      await manager.insert(entity.target, instances);
    else await manager.save(entity.target, instances);
  }
  const stored = made.map(({ row, instance }) => ({
    key: keyOfInstance(mapped, instance),
    cells: atRisk(mapped, instance, row.cells, row.pristine),
  }));
  await restoreDigits(mapped, stored);
  return stored.map(({ key }) => key);
}

/** The entity that a new row is to be. In single-table inheritance, its type column says which. */
function entityOfRow(mapped: EntityContext, { cells }: NewRow): EntityMetadata {
  const [field, value] = [...cells].find(([given]) => columnFor(mapped, given).isDiscriminator) ?? [];
  if (!field || value === null || value === undefined) return mapped.entity;
  const kinds = kindsOf(mapped.entity);
  const kind = checkChoice({ value, pointer: below('/values', field.name) }, [...kinds.keys()], field.name);
  return kinds.get(kind) as EntityMetadata;
}

/** Inserts each run of rows of one entity together, so that generated keys follow the rows' order. */
async function insert(mapped: EntityContext, rows: readonly NewRow[]): Promise<string[][]> {
  const runs: { entity: EntityMetadata; rows: NewRow[] }[] = [];
  for (const row of rows) {
    const [entity, last] = [entityOfRow(mapped, row), runs.at(-1)];
    if (last?.entity === entity) last.rows.push(row);
    else runs.push({ entity, rows: [row] });
  }
  const keys: string[][][] = [];
  for (const run of runs) keys.push(await insertAs({ ...mapped, entity: run.entity }, run.rows));
  return keys.flat();
}

/** TypeORM sets all of a relation's join columns together, so the unchanged ones have to be given too. */
function withWholeRelations(mapped: EntityContext, row: EditedRow): EditedRow {
  const relations = [...row.cells.keys()].flatMap((field) => columnFor(mapped, field).relationMetadata ?? []);
  const staying = columnFields(mapped.resource).filter((field) => {
    const { isVirtual, relationMetadata } = columnFor(mapped, field);
    return isVirtual && relations.some((relation) => relation === relationMetadata);
  });
  return {
    ...row,
    cells: new Map([...staying.map((field) => [field, cellOf(row.before, field)] as const), ...row.cells]),
  };
}

async function save(parent: EntityContext, edits: readonly EditedRow[]): Promise<void> {
  const { session, manager, resource } = parent;
  const rows = edits.map((row) => withWholeRelations(parent, row));
  const saved: ChangedRow[] = [];
  for (const row of await hydrate(parent, rows)) {
    const loaded = await loadInstance(parent, row.key);
    const entity =
      parent.entity.childEntityMetadatas.find(({ target }) => target === loaded.constructor) ?? parent.entity;
    const mapped = { ...parent, entity };
    const looksSame = [...row.held].every(([field, value]) =>
      isDeepStrictEqual(columnFor(mapped, field).getEntityValue(loaded), value),
    );
    // TypeORM cannot see a change that is finer than the entity holds, such as microseconds in a `Date`. It would
    // neither save it nor raise the version and update date, so do that in SQL.
    if (looksSame) await updateRows(session, resource, [row], stamps(mapped));
    // Reload after that update, or `save` would write the old version and update date back.
    const instance = looksSame ? await loadInstance(mapped, row.key) : loaded;
    assign(mapped, instance, row.held);
    await manager.save(entity.target, instance, { transaction: false });
    saved.push({ key: row.key, cells: atRisk(mapped, instance, row.cells, row.pristine) });
  }
  await restoreDigits(parent, saved);
}

async function remove(mapped: EntityContext, keys: readonly (readonly string[])[]): Promise<void> {
  const { manager, entity, resource } = mapped;
  // TypeORM loads each row whole, and the byte budget has seen only a summary of its documents.
  if (keys.length > 1 && columnFields(resource).some(holdsBytes)) {
    for (const key of keys) await remove(mapped, [key]);
    return;
  }
  const instances: ObjectLiteral[] = [];
  for (const key of keys) instances.push(await loadInstance(mapped, key));
  if (entity.deleteDateColumn) await manager.softRemove(entity.target, instances);
  else await manager.remove(entity.target, instances);
}

/** Writes as the application would. Where none of its code would run, a write is one statement for all the rows. */
export function entityWriter(mapped: EntityContext): RowWriter {
  return {
    loadsRows: hasHooks(mapped),
    insert: (rows) =>
      insertsPlainly(mapped)
        ? insertRows(mapped.session, mapped.resource, rows)
        : applicationCode(() => insert(mapped, rows)),
    update: async (rows) => {
      if (hasHooks(mapped)) return applicationCode(() => save(mapped, rows));
      if ((await updateRows(mapped.session, mapped.resource, rows, stamps(mapped))) < rows.length)
        throw new RowSkipped();
    },
    delete: (keys) => applicationCode(() => remove(mapped, keys)),
  };
}
