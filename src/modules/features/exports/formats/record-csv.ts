import type { Field } from '../../../../catalog/model.js';
import type { Column } from '../../../../catalog/resolve/columns.js';
import type { CellFormat, Shortcut } from '../../../core/reader/presenting/printed-rows.js';
import type { LineBatch } from '../../../core/reader/row-stream.js';
import { CSV, csvHead, DELIMITERS, writerOf } from './csv-format.js';
import { fileColumn, type FileFormat, type FileLayout } from './file-format.js';
import { SHORTCUTS } from './record-shortcuts.js';

function shortcutOf(
  { type, source }: Field,
  { timeZone, timestamps, decimal, delimiter }: FileLayout,
): Shortcut | undefined {
  if (type === 'json') return source.sqlType === 'jsonb' ? SHORTCUTS.jsonb : undefined;
  if (type === 'timestamp' && (timeZone !== 'UTC' || timestamps !== 'exact')) return undefined;
  if (type === 'decimal' && decimal === 'comma') return delimiter === 'comma' ? undefined : SHORTCUTS.decimalComma;
  return SHORTCUTS[type];
}

function cellOf(column: Column, layout: FileLayout): CellFormat {
  const field = column.kind === 'value' && column.operand.kind === 'subject' ? column.operand.subject.field : undefined;
  return { shortcut: field && shortcutOf(field, layout), write: writerOf(fileColumn(column).type, layout) };
}

/** The same file as `CSV` gives, made from lines that the reader copies straight out of PostgreSQL's text. */
export const RECORD_CSV: FileFormat<LineBatch> = {
  contentType: CSV.contentType,
  read: (rows, layout) =>
    rows.lines(
      rows.columns.map((column) => cellOf(column, layout)),
      DELIMITERS[layout.delimiter],
    ),
  async *encode(batches, layout) {
    let head: Buffer | undefined = Buffer.from(csvHead(layout));
    for await (const { bytes } of batches) {
      yield head ? Buffer.concat([head, bytes]) : bytes;
      head = undefined;
    }
    if (head) yield head;
  },
};
