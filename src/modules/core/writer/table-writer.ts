import type { Resource } from '../../../catalog/model.js';
import type { RowImage } from '../../../catalog/row-image.js';
import type { Cells } from '../../../stores/postgres/write/cells.js';
import {
  type ChangedRow,
  deleteRows,
  insertRows,
  type NewRow,
  updateRows,
} from '../../../stores/postgres/write/statements.js';
import { RowSkipped } from './bisect.js';
import { entityWriter } from './entity-writer.js';
import { withStoredSecrets } from './json-secrets.js';
import { markOfDeleted, stampsOfChanged, stampsOfNew } from './stamps.js';
import type { Connection } from './write-context.js';

export interface EditedRow extends ChangedRow {
  readonly before: RowImage;
}

/** Puts checked rows into one resource's table. */
export interface RowWriter {
  /** Whether `update` has TypeORM load each row whole, outside the byte budget. */
  readonly loadsRows: boolean;
  /** Gives each row's key, if it was stored. */
  insert(rows: readonly NewRow[]): Promise<(readonly string[] | undefined)[]>;
  update(rows: readonly EditedRow[]): Promise<void>;
  delete(keys: readonly (readonly string[])[]): Promise<void>;
}

export interface TableWriter extends Omit<RowWriter, 'delete'> {
  delete(rows: readonly RowImage[]): Promise<void>;
}

function rowWriterFor({ session, manager }: Connection, resource: Resource): RowWriter {
  const { entity } = resource;
  if (entity && manager) return entityWriter({ session, manager, resource, entity });
  return {
    loadsRows: false,
    insert: (rows) => insertRows(session, resource, rows),
    update: async (rows) => {
      if ((await updateRows(session, resource, rows)) < rows.length) throw new RowSkipped();
    },
    delete: async (keys) => {
      if ((await deleteRows(session, resource, keys)) < keys.length) throw new RowSkipped();
    },
  };
}

/** Every write comes this way, so here the resource's conventions are kept. */
export function tableWriterFor(connection: Connection, resource: Resource): TableWriter {
  const writer = rowWriterFor(connection, resource);
  const deleted = resource.kept?.deleted;
  const now = new Date();
  const stamped = <Row extends NewRow>(row: Row, stamps: Cells): Row =>
    stamps.size > 0 ? { ...row, cells: new Map([...row.cells, ...stamps]) } : row;

  async function update(rows: readonly EditedRow[]): Promise<void> {
    const whole = await withStoredSecrets(connection.session, resource, rows);
    await writer.update(whole.map((row) => stamped(row, stampsOfChanged(resource, row.before, now))));
  }

  return {
    loadsRows: writer.loadsRows,
    insert: (rows) => writer.insert(rows.map((row) => stamped(row, stampsOfNew(resource, now)))),
    update,
    delete: (rows) =>
      deleted
        ? update(rows.map((before) => ({ key: before.key, before, cells: markOfDeleted(deleted, now) })))
        : writer.delete(rows.map(({ key }) => key)),
  };
}
