import type { Resource } from '../../../catalog/model.js';
import { type Column, operandsOf } from '../../../catalog/resolve/columns.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { resourceLabel } from '../../../catalog/resolve/layouts.js';
import { allOf, fieldOperand, not, type Operand, type Predicate } from '../../../catalog/resolve/predicate.js';
import { OverBudget } from '../../../db/byte-budget.js';
import type { Execution, TextRow } from '../../../db/database.js';
import { explainFailure } from '../../../db/errors.js';
import { requireRowsShown } from '../../../db/row-security.js';
import { fetchBatches, streamFrom } from '../../../db/snapshot.js';
import type { Query } from '../../../query/ast.js';
import type { Value } from '../../../query/exact-json.js';
import { exportTimedOut, limitExceeded } from '../../../query/limits.js';
import { Problem } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import { reaches, reachesOperand } from '../../../stores/federation/reach.js';
import { compileScan } from '../../../stores/postgres/compile/scan.js';
import { decodeKeyPart, decodeValue } from '../../../stores/postgres/decode.js';
import { foldMembers } from '../../../stores/postgres/members/fold-members.js';
import { sendMembers } from '../../../stores/postgres/members/send-members.js';
import { countUpTo } from '../../../stores/postgres/postgres-store.js';
import type { ListPlan, StoredRow } from '../../../stores/query-engine.js';
import type { ExportLog } from './export-log.js';
import { type FormattedColumns, formattedColumns } from './formatted-columns.js';
import type { ReadParts } from './listing.js';
import type { QueryPlan } from './planning/plan-query.js';
import type { PreparedQuery } from './planning/prepare-query.js';
import { amongKeys } from './planning/record-keys.js';
import { decodeForFile } from './presenting/json-null.js';
import { isShownAsStored, presentColumn } from './presenting/present.js';
import { type CellFormat, lineWriter } from './presenting/printed-rows.js';
import { relatedKeys, rethrowNamingColumn } from './read-events.js';

export interface StreamQuery extends Query {
  /** Only the records with these keys. */
  readonly keys?: readonly string[];
  readonly except?: readonly string[];
  readonly limit?: number;
  /** Set when the file is to name its units. Columns then come with their formats, and amounts with their currencies. */
  readonly withFormats?: boolean;
}

/** Rows with one value for each column, as the API would show it. */
export type ValueBatch = readonly (readonly Value[])[];

/** Rows as delimited text. */
export interface LineBatch {
  readonly length: number;
  readonly bytes: Buffer;
}

/** More rows than `most` are refused before the first batch. */
export interface RowCap {
  readonly most: number;
  readonly refusal: () => Problem;
}

/** An export is worth a longer wait for the replica than a page is. */
const REPLICA_WAIT_MS = 2000;
/** A table's pages are large, because each sends its database the links that pass the filter all over again. */
const PAGE_ROWS = { store: 1000, table: 10_000 };

/** Gives one value for each column, transformed and masked. `readerOf` finds an operand in a store's row. */
function presenterOf<Row>(
  columns: readonly Column[],
  readerOf: (operand: Operand, index: number, isAsStored: boolean) => (row: Row) => Value,
): (row: Row) => Value[] {
  let next = 0;
  const presenters = columns.map((column): ((row: Row) => Value) => {
    const readers = operandsOf(column).map((operand) => readerOf(operand, next++, isShownAsStored(column)));
    if (readers[0] && isShownAsStored(column)) return readers[0];
    return (row) =>
      presentColumn(
        column,
        readers.map((read) => read(row)),
      );
  });
  return (row) => presenters.map((present) => present(row));
}

/** Whether one statement can give all the rows, once it has been sent any members that are apart. */
function isScannable(plan: ListPlan): boolean {
  const { resource, where, order, columns } = foldMembers(plan);
  const operands = [...order.map(({ operand }) => operand), ...columns];
  return reaches(resource, where) && operands.every((operand) => reachesOperand(resource, operand));
}

function named(resource: Resource, keys: readonly string[], pointer: string, most: number): Predicate {
  if (keys.length > most) throw limitExceeded('values', `An export names at most ${most} keys.`, pointer);
  return amongKeys(resource, keys, pointer);
}

/**
 * What a stream's consumer may know about the stream, and two ways to take its rows. Both read only as fast as the rows
 * are consumed.
 */
export interface StreamRows {
  readonly resource: Resource;
  /** The resource's label for the caller. */
  readonly title: string;
  readonly columns: readonly Column[];
  readonly formats?: FormattedColumns['formats'];
  readonly timeZone: string;
  /** The view or the segment that the query names. */
  readonly listName: string | undefined;
  /** Whether `lines` can be used. */
  readonly hasLines: boolean;
  values(cap?: RowCap): AsyncGenerator<ValueBatch>;
  /** Quicker than `values`, for a format that is a line for each row. It takes one `CellFormat` for each column. */
  lines(cells: readonly CellFormat[], delimiter: string): AsyncGenerator<LineBatch>;
}

/** A query planned as a list would be, but for all of its pages. */
export class RowStream implements StreamRows {
  readonly plan: QueryPlan;
  readonly resource: Resource;
  readonly title: string;
  readonly columns: readonly Column[];
  readonly formats: FormattedColumns['formats'] | undefined;
  readonly timeZone: string;
  readonly listName: string | undefined;
  readonly hasLines: boolean;
  /** Told of each batch's records, before the batch is given out. */
  log: ExportLog | undefined;
  private readonly firstPage: ListPlan;
  private readonly isOneStatement: boolean;
  private readonly limit: number | undefined;
  private readonly execution: Execution;

  constructor(
    private readonly parts: ReadParts,
    { plan, execution, timeZone }: PreparedQuery,
    { keys, except, limit, withFormats }: Omit<StreamQuery, keyof Query>,
    context: ResolveContext,
  ) {
    const { limits } = context;
    if (plan.columns.length === 0) {
      throw new Problem(400, 'invalid_value', 'An export needs at least one column.', { pointer: '/fields' });
    }
    const { resource } = plan.selection;
    const where = allOf([
      plan.selection.where,
      ...(keys ? [named(resource, keys, '/keys', limits.values)] : []),
      ...(except?.length ? [not(named(resource, except, '/except', limits.values))] : []),
    ]);
    this.resource = resource;
    this.title = resourceLabel(resource, context);
    const distinct = [...new Map(plan.columns.map((column) => [column.name, column])).values()];
    const formatted = withFormats ? formattedColumns(distinct, resource, context) : undefined;
    this.columns = formatted?.columns ?? distinct;
    this.formats = formatted?.formats;
    this.plan = { ...plan, selection: { ...plan.selection, where }, columns: this.columns };
    this.timeZone = timeZone;
    this.listName = execution.tags.view ?? plan.segment?.row.name;
    const related = relatedKeys(this.columns).operands;
    const { selection, order } = this.plan;
    const columns = [...this.columns.flatMap(operandsOf), ...related];
    this.firstPage = {
      ...selection,
      order,
      columns,
      offset: 0,
      limit: PAGE_ROWS[resource.external ? 'store' : 'table'],
    };
    this.isOneStatement = !resource.external && isScannable(this.firstPage);
    this.hasLines = this.isOneStatement && this.columns.every(({ kind }) => kind === 'value');
    this.limit = limit;
    this.execution = {
      ...execution,
      timeoutMs: limits.exportMs,
      timedOut: () => exportTimedOut(limits.exportMs),
      tags: { ...execution.tags, task: 'export' },
    };
  }

  values(given?: RowCap): AsyncGenerator<ValueBatch> {
    const cap = given && (this.limit ?? Infinity) > given.most ? given : undefined;
    if (!this.isOneStatement) return this.byPages(cap);
    const present = presenterOf<TextRow>(
      this.columns,
      (operand, index, isAsStored) => (row) => decodeForFile(operand, row[index] ?? null, isAsStored),
    );
    return this.fromSnapshot(false, (rows) => rows.map(present), cap);
  }

  lines(cells: readonly CellFormat[], delimiter: string): AsyncGenerator<LineBatch> {
    const write = lineWriter(this.columns, cells, delimiter);
    return this.fromSnapshot(true, (rows) => ({ length: rows.length, bytes: write(rows) }));
  }

  /** Holds a connection from the first batch until the generator finishes or its `return` is called. */
  private async *fromSnapshot<Batch>(
    asRecords: boolean,
    present: (rows: TextRow[]) => Batch,
    cap?: RowCap,
  ): AsyncGenerator<Batch> {
    const { plan, limit, execution } = this;
    const { selection, order, columns } = plan;
    const { sources } = this.parts;
    const { key } = this.resource;
    const related = relatedKeys(columns);
    const logged = [...key.map((field) => fieldOperand(field)), ...related.operands];
    const keyOf = (row: TextRow): string =>
      encodeKey(key.map((field, at) => decodeKeyPart(field, row.at(at - logged.length) ?? null)));
    const relatedOf = (row: TextRow): Value[] =>
      related.operands.map((operand, at) => decodeValue(operand, row.at(at - related.operands.length) ?? null));
    const log = async (rows: readonly TextRow[]): Promise<void> =>
      this.log?.add(key.length > 0 ? rows.map(keyOf) : [], related.of(related.operands[0] ? rows.map(relatedOf) : []));
    const server = await sources.of(this.resource).reads.choose(execution, REPLICA_WAIT_MS);
    try {
      yield* streamFrom(server, execution, async function* (session) {
        const local = await sendMembers(sources, session, selection, execution);
        if (cap && (await countUpTo(session, local, cap.most + 1)) > cap.most) throw cap.refusal();
        const scan = compileScan({ ...local, order, columns: columns.flatMap(operandsOf), limit }, asRecords, logged);
        let read = 0;
        for await (const rows of fetchBatches(session, scan)) {
          read += rows.length;
          // Rows may have been added since they were counted.
          if (cap && read > cap.most) throw cap.refusal();
          await log(rows);
          yield present(rows);
        }
        if (read === 0) await requireRowsShown(session, selection.resource.table);
      });
    } catch (error) {
      execution.signal?.throwIfAborted();
      rethrowNamingColumn(asRecords ? [] : columns, logged.length)(explainFailure(error, execution));
    }
  }

  /** Other stores have no snapshot, nor have two databases one in common. So rows may be added after they are counted. */
  private async *byPages(cap: RowCap | undefined): AsyncGenerator<ValueBatch> {
    const { firstPage, columns, limit = Infinity, execution } = this;
    const { stores } = this.parts;
    const { key, external } = this.resource;
    if (cap && (await stores.count(this.plan.selection, execution)).count > cap.most) throw cap.refusal();
    const present = presenterOf<readonly Value[]>(columns, (_, index) => (values) => values[index] ?? null);
    const related = relatedKeys(columns);
    const fetch = await stores.pager(firstPage, execution);
    let start: Pick<ListPlan, 'after' | 'offset'> = { offset: 0 };
    for (let [read, size] = [0, firstPage.limit]; read < limit;) {
      const rows: StoredRow[] | undefined = await fetch({ ...start, limit: Math.min(size, limit - read) }).catch(
        (error: unknown) => {
          // The page may also link to more rows than a related store gives at once.
          const isTooLong = !external && error instanceof Problem && error.details.limit === 'rowLimit';
          if (!(error instanceof OverBudget || isTooLong) || size === 1) throw error;
          return undefined;
        },
      );
      if (!rows) {
        size = Math.ceil(size / 4);
        continue;
      }
      read += rows.length;
      if (cap && read > cap.most) throw cap.refusal();
      const values = rows.map((row) => row.values);
      await this.log?.add(key.length > 0 ? rows.map((row) => encodeKey(row.key)) : [], related.of(values));
      if (rows.length > 0) yield values.map(present);
      if (rows.length < size) return;
      start = key.length > 0 ? { after: rows.at(-1)?.sortValues, offset: 0 } : { offset: read };
    }
  }
}
