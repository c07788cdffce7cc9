import type { Value } from '../../../../query/exact-json.js';
import { type CellType, csvCellOf, guardFormula } from './cell-format.js';
import { encodeLines, type FileFormat, type FileLayout, wallClock } from './file-format.js';

export const DELIMITERS = { comma: ',', semicolon: ';', tab: '\t' };
/** Without it Excel reads the file in the system's old code page. */
const BYTE_ORDER_MARK = '\ufeff';

/** Empty text is quoted, to tell it from NULL; spaces at an end, to keep them; `;` and tabs, as a reader may guess them. */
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
  const names = columns.map(({ name }) => guardFormula(name)).map(quoterFor(DELIMITERS[delimiter]));
  return `${BYTE_ORDER_MARK}${names.join(DELIMITERS[delimiter])}\r\n`;
}

/**
 * No library writes this. Cells arrive as finished text, so all that one would add is the quoting above, and that has
 * to be shared with `recordCsv`: a writer that takes a string for each cell cannot stay near the speed of `COPY`.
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
