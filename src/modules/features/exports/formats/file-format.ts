import { z } from 'zod';
import type { Column } from '../../../../catalog/resolve/columns.js';
import type { Value } from '../../../../query/exact-json.js';
import type { StreamRows, ValueBatch } from '../../../core/reader/row-stream.js';
import type { Sized } from '../../../core/reader/run-stream.js';
import type { CellType } from './cell-format.js';

export const fileOptionsSchema = z
  .strictObject({
    format: z.enum(['csv', 'xlsx', 'jsonl']).default('csv'),
    delimiter: z.enum(['comma', 'semicolon', 'tab']).default('comma').describe('For CSV.'),
    decimal: z.enum(['point', 'comma']).default('point').describe('For CSV.'),
    timestamps: z
      .enum(['exact', 'local'])
      .default('exact')
      .describe('For CSV and XLSX. `local` is what a spreadsheet takes as a date: to the second, with no offset.'),
    units: z
      .enum(['stored', 'shown'])
      .optional()
      .describe(
        '`shown` writes euros for cents, and states by name. With either, a header names its unit. Default stored.',
      ),
    baseline: z
      .enum(['false', 'true'])
      .optional()
      .describe('For CSV and XLSX. Adds a column by which an import writes only the cells that were edited.'),
  })
  .refine(({ format, baseline }) => format !== 'jsonl' || baseline !== 'true', {
    path: ['baseline'],
    error: 'JSON Lines cannot be imported, so it takes no `baseline`.',
  });

export type FileOptions = z.infer<typeof fileOptionsSchema>;

export interface FileColumn {
  readonly name: string;
  readonly type: CellType;
  /** What the file calls it, if that is more than its name. */
  readonly header?: string;
  /** Set when its values are written as people see them. `show` is given the whole row, for an amount's currency. */
  readonly shown?: { readonly type: CellType; readonly show: (value: Value, row: readonly Value[]) => Value };
}

export interface FileLayout extends FileOptions {
  readonly title: string;
  readonly timeZone: string;
  readonly columns: readonly FileColumn[];
}

export interface FileFormat<Batch extends Sized = ValueBatch> {
  readonly contentType: string;
  read(rows: StreamRows, layout: FileLayout): AsyncGenerator<Batch>;
  /** Yields no bytes until it has the first batch, so that an early failure can still be sent as a problem document. */
  encode(batches: AsyncIterable<Batch>, layout: FileLayout): AsyncIterable<Buffer>;
}

function typeOf(column: Column): CellType {
  if (column.kind === 'link') return 'relation';
  const { operand, masked } = column;
  if (masked) return 'text';
  if (operand.kind === 'cases') return typeof operand.cases[0]?.value === 'boolean' ? 'boolean' : 'enum';
  return operand.subject.path ? 'json_path' : operand.subject.field.type;
}

export function fileColumn(column: Column): FileColumn {
  return { name: column.name, type: typeOf(column) };
}

/** For a format that is a head, and then a line for each row. */
export async function* encodeLines(
  batches: AsyncIterable<ValueBatch>,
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

/** A timestamp's text without its fraction and offset, which is how a spreadsheet writes one. */
export function wallClock(timestamp: string): string {
  return timestamp.replace(/^(\d{4}-\d\d-\d\d)T([\d:]{8})\.\d+(?:Z|[+-][\d:]+)$/, '$1 $2');
}
