import type { Column } from '../../../../catalog/resolve/columns.js';
import type { Value } from '../../../../query/exact-json.js';
import type { FileOptions } from '../export-schemas.js';
import type { CellType } from './cell-format.js';

/** Rows with one value for each column, as the API would show it. */
export type Batch = readonly (readonly Value[])[];

export interface FileColumn {
  readonly name: string;
  readonly type: CellType;
}

export interface FileLayout extends FileOptions {
  readonly title: string;
  readonly timeZone: string;
  readonly columns: readonly FileColumn[];
}

export interface FileFormat {
  readonly contentType: string;
  readonly mostRows?: number;
  /** Whether it wants each row as one value: PostgreSQL's text for a record of the stored values. */
  readonly takesRecords?: boolean;
  /** Gives no byte before it has the first batch, so that an early failure can still be answered as a problem. */
  readonly encode: (batches: AsyncIterable<Batch>, layout: FileLayout) => AsyncIterable<Buffer>;
}

function typeOf(column: Column): CellType {
  if (column.kind === 'link') return 'relation';
  const { operand, masked } = column;
  if (masked) return 'text';
  if (operand.kind === 'cases') return typeof operand.cases[0]?.value === 'boolean' ? 'boolean' : 'enum';
  return operand.subject.path ? 'json_path' : operand.subject.field.type;
}

export function isShownAsStored(column: Column): boolean {
  if (column.kind === 'link' || column.masked) return false;
  return column.operand.kind === 'cases' || !column.operand.subject.field.transform;
}

export function fileColumn(column: Column): FileColumn {
  return { name: column.name, type: typeOf(column) };
}

/** For a format that is a head, and then a line for each row. */
export async function* encodeLines(
  batches: AsyncIterable<Batch>,
  head: string,
  line: (row: readonly Value[]) => string,
): AsyncGenerator<Buffer> {
  let text = head;
  for await (const batch of batches) {
    for (const row of batch) text += line(row);
    const bytes = Buffer.from(text);
    text = '';
    yield bytes;
  }
  if (text) yield Buffer.from(text);
}

/** A timestamp's text less its fraction and offset, which is how a spreadsheet writes one. */
export function wallClock(timestamp: string): string {
  return timestamp.replace(/^(\d{4}-\d\d-\d\d)T([\d:]{8})\.\d+(?:Z|[+-][\d:]+)$/, '$1 $2');
}
