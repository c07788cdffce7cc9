import type { Field } from '../../../../catalog/model.js';
import type { Column } from '../../../../catalog/resolve/columns.js';
import { decodeValue } from '../../../../stores/postgres/decode.js';
import { presentColumn } from '../../../core/reader/present.js';
import { CSV, csvHead, DELIMITERS, writerOf } from './csv-format.js';
import { fileColumn, type FileFormat, type FileLayout, isShownAsStored } from './file-format.js';
import { type Shortcut, SHORTCUTS } from './record-shortcuts.js';

type ValueColumn = Extract<Column, { kind: 'value' }>;

interface Cell {
  readonly shortcut: Shortcut | undefined;
  /** The general way, from PostgreSQL's text to the finished cell. */
  readonly write: (text: string | null) => string;
}

const [QUOTE, COMMA, CLOSE, CR, LF] = [0x22, 0x2c, 0x29, 0x0d, 0x0a];
/** The most bytes that a shortcut adds to a cell, with the delimiter or line end after it. */
const GROWTH = 10;

function shortcutOf(
  { type, source }: Field,
  { timeZone, timestamps, decimal, delimiter }: FileLayout,
): Shortcut | undefined {
  if (type === 'json') return source.sqlType === 'jsonb' ? SHORTCUTS.jsonb : undefined;
  if (type === 'timestamp' && (timeZone !== 'UTC' || timestamps !== 'exact')) return undefined;
  if (type === 'decimal' && decimal === 'comma') return delimiter === 'comma' ? undefined : SHORTCUTS.decimalComma;
  return SHORTCUTS[type];
}

function cellOf(column: ValueColumn, layout: FileLayout): Cell {
  const { operand } = column;
  const write = writerOf(fileColumn(column).type, layout);
  const isPrinted = operand.kind === 'subject' && !operand.subject.path && isShownAsStored(column);
  return {
    shortcut: isPrinted ? shortcutOf(operand.subject.field, layout) : undefined,
    write: (text) => write(presentColumn(column, [decodeValue(operand, text)])),
  };
}

/** Where the field at `start` ends. One in quotes has each quote inside it doubled. */
function endOfField(records: Buffer, start: number): number {
  let end = start;
  if (records[start] !== QUOTE) while (end < records.length && records[end] !== COMMA && records[end] !== CLOSE) end++;
  else while (records[end] === QUOTE) for (end++; end < records.length && records[end++] !== QUOTE;);
  return end;
}

function unescaped(text: string): string {
  return text.replaceAll('""', '"').replaceAll('\\\\', '\\');
}

function transcode(records: Buffer, cells: readonly Cell[], delimiter: number): Buffer {
  let out = Buffer.allocUnsafe(Math.ceil(records.length * 1.25));
  let at = 0;
  const reserve = (bytes: number): void => {
    if (at + bytes + GROWTH > out.length) out = Buffer.concat([out.subarray(0, at)], 2 * (at + bytes + GROWTH));
  };
  // `position` is at the bracket or the comma before a field.
  for (let position = 0; position < records.length; position++) {
    for (const { shortcut, write } of cells) {
      const start = position + 1;
      position = endOfField(records, start);
      const quotes = records[start] === QUOTE ? 1 : 0;
      reserve(position - start);
      const copied = position > start && shortcut ? shortcut(records, start + quotes, position - quotes, out, at) : -1;
      if (copied >= 0) at = copied;
      else {
        const text = position > start ? records.toString('utf8', start + quotes, position - quotes) : null;
        const cell = write(text !== null && quotes ? unescaped(text) : text);
        reserve(cell.length * 3);
        if (cell !== '') at += out.write(cell, at);
      }
      out[at++] = delimiter;
    }
    out[at - 1] = CR;
    out[at++] = LF;
  }
  return out.subarray(0, at);
}

/**
 * The same file as `CSV` gives, made from each row as PostgreSQL prints a record: `(1,"a b",)`. Most cells are then
 * copied as bytes and never become strings, which is what keeps an export near the speed of `COPY`.
 */
export function recordCsv(all: readonly Column[]): FileFormat | undefined {
  const columns = all.filter((column) => column.kind === 'value');
  if (columns.length < all.length) return undefined;
  return {
    contentType: CSV.contentType,
    takesRecords: true,
    async *encode(batches, layout) {
      const cells = columns.map((column) => cellOf(column, layout));
      const delimiter = DELIMITERS[layout.delimiter].charCodeAt(0);
      let head: Buffer | undefined = Buffer.from(csvHead(layout));
      for await (const batch of batches) {
        const lines = transcode(Buffer.from(batch.map(([record]) => record as string).join('')), cells, delimiter);
        yield head ? Buffer.concat([head, lines]) : lines;
        head = undefined;
      }
      if (head) yield head;
    },
  };
}
