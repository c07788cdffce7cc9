import { Injectable } from '@nestjs/common';
import { type Column, operandsOf } from '../../../catalog/resolve/columns.js';
import type { Operand } from '../../../catalog/resolve/predicate.js';
import type { TextRow } from '../../../db/database.js';
import { explainFailure } from '../../../db/errors.js';
import { ReplicaRouter } from '../../../db/replica-router.js';
import { fetchBatches, openSnapshot } from '../../../db/snapshot.js';
import type { Value } from '../../../query/exact-json.js';
import { Problem } from '../../../query/problem.js';
import { compileCount } from '../../../stores/postgres/compile/count.js';
import { compileScan } from '../../../stores/postgres/compile/scan.js';
import { decodeValue } from '../../../stores/postgres/decode.js';
import type { ListPlan } from '../../../stores/query-engine.js';
import { type Batch, type FileFormat, isShownAsStored } from '../../features/exports/formats/file-format.js';
import type { ExportPlan } from '../../features/exports/plan-export.js';
import { presentColumn } from './present.js';
import { StoreRouter } from './store-router.js';

/** An export is worth a longer wait for the replica than a page is. */
const REPLICA_WAIT_MS = 2000;
const PAGE_ROWS = 1000;

/** Gives one value for each column, transformed and masked. `readerOf` finds an operand in a store's row. */
function presenterOf<Row>(
  columns: readonly Column[],
  readerOf: (operand: Operand, index: number) => (row: Row) => Value,
): (row: Row) => Value[] {
  let next = 0;
  const presenters = columns.map((column): ((row: Row) => Value) => {
    const readers = operandsOf(column).map((operand) => readerOf(operand, next++));
    if (readers[0] && isShownAsStored(column)) return readers[0];
    return (row) =>
      presentColumn(
        column,
        readers.map((read) => read(row)),
      );
  });
  return (row) => presenters.map((present) => present(row));
}

function tooManyRows(most: number): Problem {
  return new Problem(400, 'too_many_rows', `A sheet holds ${most.toLocaleString('en')} rows, and the query has more.`, {
    hint: 'Narrow the filter, take only the first rows, or export as CSV or JSON Lines.',
  });
}

/** Every row of a plan, in batches, read no faster than they are taken. */
@Injectable()
export class RowSource {
  constructor(
    private readonly readers: ReplicaRouter,
    private readonly stores: StoreRouter,
  ) {}

  /** More than `mostRows` are refused before the first batch. */
  read(plan: ExportPlan, { mostRows = Infinity, takesRecords = false }: FileFormat): AsyncGenerator<Batch> {
    const most = (plan.limit ?? Infinity) > mostRows ? mostRows : undefined;
    return plan.selection.resource.external ? this.byPages(plan, most) : this.fromSnapshot(plan, most, takesRecords);
  }

  /** Holds a connection from the first batch until it ends or is returned. */
  private async *fromSnapshot(plan: ExportPlan, most: number | undefined, asRecords: boolean): AsyncGenerator<Batch> {
    const { selection, order, columns, limit, execution } = plan;
    const scan = compileScan({ ...selection, order, columns: columns.flatMap(operandsOf), limit }, asRecords);
    const present = presenterOf<TextRow>(
      columns,
      (operand, index) => (row) => decodeValue(operand, row[index] ?? null),
    );
    const { session, close } = await openSnapshot(await this.readers.choose(execution, REPLICA_WAIT_MS), execution);
    try {
      if (most !== undefined) {
        const [counted] = await session.text(compileCount(selection, most + 1));
        if (Number(counted?.[0]) > most) throw tooManyRows(most);
      }
      for await (const rows of fetchBatches(session, scan)) yield asRecords ? rows : rows.map(present);
    } catch (error) {
      throw execution.signal?.aborted ? execution.signal.reason : explainFailure(error, execution);
    } finally {
      await close();
    }
  }

  /** Other stores have no snapshot, so rows may be added after they are counted. */
  private async *byPages(plan: ExportPlan, most: number | undefined): AsyncGenerator<Batch> {
    const { selection, order, columns, limit = Infinity, execution } = plan;
    if (most !== undefined && (await this.stores.count(selection, execution)).count > most) throw tooManyRows(most);
    const present = presenterOf<readonly Value[]>(columns, (_, index) => (values) => values[index] ?? null);
    let page: ListPlan = { ...selection, order, columns: columns.flatMap(operandsOf), offset: 0, limit: PAGE_ROWS };
    for (let read = 0; read < limit;) {
      const rows = await this.stores.list({ ...page, limit: Math.min(PAGE_ROWS, limit - read) }, execution);
      read += rows.length;
      if (most !== undefined && read > most) throw tooManyRows(most);
      if (rows.length > 0) yield rows.map(({ values }) => present(values));
      if (rows.length < PAGE_ROWS) return;
      page = selection.resource.key.length > 0 ? { ...page, after: rows.at(-1)?.position } : { ...page, offset: read };
    }
  }
}
