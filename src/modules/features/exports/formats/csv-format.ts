import type { Value } from '../../../../query/exact-json.js';
import { type CellType, csvCellOf, guardFormula } from './cell-format.js';
import { encodeLines, type FileFormat, type FileLayout, wallClock } from './file-format.js';

export const DELIMITERS = { comma: ',', semicolon: ';', tab: '\t' };
/** Without it Excel reads the file in the system's old code page. */
const BYTE_ORDER_MARK = '\ufeff';

/**
 * Besides the usual cases, it quotes empty text to tell it from NULL, text with a space at either end to keep the
 * space, and text with `;` or a tab, which a reader may take for the delimiter.
 */
function quoterFor(delimiter: string): (cell: string) => string {
  const special = new RegExp(`["\r\n\t;${delimiter}]|^\\s|\\s$`);
  return (cell) => (cell === '' || special.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
}

export function writerOf(
  type: CellType,
  { timeZone, delimiter, decimal, timestamps }: FileLayout,
): (value: Value) => string {
  const quoted = quoterFor(DELIMITERS[delimiter]);
  const toCell = csvCellOf(type, { timeZone, decimalMark: decimal === 'comma' ? ',' : '.' });
  const isLocal = type === 'timestamp' && timestamps === 'local';
  return (value) => {
    const cell = toCell(value);
    return cell === null ? '' : quoted(isLocal ? wallClock(cell) : cell);
  };
}

export function csvHead({ columns, delimiter }: FileLayout): string {
  const names = columns.map(({ name, header = name }) => guardFormula(header)).map(quoterFor(DELIMITERS[delimiter]));
  return `${BYTE_ORDER_MARK}${names.join(DELIMITERS[delimiter])}\r\n`;
}

/**
 * No CSV library is used. Cells arrive as finished text, so a library would add only the quoting above, which has to be
 * shared with `RECORD_CSV`. That format exists because a writer that takes a string for each cell cannot stay near the
 * speed of `COPY`.
 */
export const CSV: FileFormat = {
  contentType: 'text/csv; charset=utf-8',
  read: (rows) => rows.values(),
  encode(batches, layout) {
    const delimiter = DELIMITERS[layout.delimiter];
    const writers = layout.columns.map(({ type }) => writerOf(type, layout));
    return encodeLines(
      batches,
      csvHead(layout),
      (row) => `${writers.map((write, index) => write(row[index] ?? null)).join(delimiter)}\r\n`,
    );
  },
};
