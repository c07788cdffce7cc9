// The XLSX libraries turn each number into a JS `number` and each date into a `Date`, and either load a whole sheet or
// unpack it with no bound. So the ZIP and the XML are read by libraries, and only the cells are put together here.
import { didYouMean, Problem, quote } from '../../../../query/problem.js';
import { indexOfLetter } from '../../exports/formats/xlsx/column-letters.js';
import { Archive, type Attributes, damaged } from './archive.js';
import {
  bestScore,
  headOf,
  isBlank,
  MOST_COLUMNS,
  type Recognise,
  type Sheet,
  type SheetCell,
  type SheetRow,
  textOf,
  tooLarge,
  tooWide,
} from './sheet.js';
import type { Upload } from './upload.js';
import { readWorkbook, RichText, type Workbook } from './workbook-parts.js';
import { numberCell } from './workbook-values.js';

export interface WorkbookOptions {
  readonly sheet?: string;
  readonly mostBytes: number;
  readonly recognise: Recognise;
}

const MOST_SHEETS_TRIED = 50;
const UNCALCULATED: SheetCell = { kind: 'error', text: 'a formula that was never calculated' };

function cellOf({ strings, styles, from1904 }: Workbook, { t: type, s: style }: Attributes, stored: string): SheetCell {
  if (stored === '' || type === 'str' || type === 'inlineStr') return stored;
  if (type === 'b') return { kind: 'boolean', text: String(stored === '1' || stored === 'true') };
  if (type === 'e') return { kind: 'error', text: stored };
  if (type === 'd') return { kind: 'date', text: stored.replace(/T00:00:00(?:\.0+)?$/, '') };
  if (type !== 's') return numberCell(stored, styles[Number(style ?? 0)] ?? 0, from1904);
  const shared = strings[Number(stored)];
  if (shared === undefined) throw damaged();
  return shared;
}

async function* rowsOf(archive: Archive, book: Workbook, path: string, mostBytes: number): AsyncGenerator<SheetRow[]> {
  const text = new RichText();
  let rows: SheetRow[] = [];
  let cells: SheetCell[] = [];
  let attributes: Attributes = {};
  let [number, column, size, isFormula] = [0, -1, 0, false];

  function endCell(): void {
    const stored = text.take();
    const cell = isFormula && stored === '' && attributes.t !== 'str' ? UNCALCULATED : cellOf(book, attributes, stored);
    if (cell === '') return;
    if (!(column >= 0 && column < MOST_COLUMNS)) throw tooWide(number);
    // The size is counted for each cell, because a small file can repeat one long shared string in all of them.
    size += textOf(cell).length;
    if (size > mostBytes) throw tooLarge('importBytes', `The sheet's cells hold more than ${mostBytes} characters.`);
    cells[column] = cell;
  }

  const pieces = archive.scan(path, {
    open(name, given) {
      if (name === 'c') [attributes, isFormula, column] = [given, false, given.r ? indexOfLetter(given.r) : column + 1];
      else if (name === 'row') [cells, column, number] = [[], -1, Number(given.r) || number + 1];
      else if (name === 'f') isFormula = true;
      else text.toggle(name, true);
    },
    text: text.add,
    close(name) {
      if (name === 'c') endCell();
      else if (name !== 'row') text.toggle(name, false);
      else if (!cells.every(isBlank)) rows.push({ number, cells });
    },
  });
  while (!(await pieces.next()).done) {
    yield rows;
    rows = [];
  }
}

/** Opens the sheet that is named, or else the one whose header is known. */
export async function openWorkbook(upload: Upload, { sheet, mostBytes, recognise }: WorkbookOptions): Promise<Sheet> {
  const archive = await Archive.open(upload, mostBytes);
  const book = await readWorkbook(archive);
  const sheets = book.sheets.map(({ name }) => name);
  if (sheet !== undefined && !sheets.includes(sheet)) {
    throw new Problem(400, 'unknown_sheet', `The workbook has no sheet ${quote(sheet)}.`, {
      hint: didYouMean(sheet, sheets),
      sheets,
    });
  }
  const filled = [];
  const tried = book.sheets.filter(({ name }) => sheet === undefined || name === sheet).slice(0, MOST_SHEETS_TRIED);
  for (const { name, path } of tried) {
    const rows = (): AsyncGenerator<SheetRow[]> => rowsOf(archive, book, path, mostBytes);
    const head = await headOf(rows());
    if (head.length > 0) filled.push({ name, rows, head, score: bestScore(head, recognise) });
  }
  const [best] = filled.toSorted((a, b) => b.score - a.score);
  if (!best) throw new Problem(400, 'empty_file', `The ${sheet === undefined ? 'workbook' : 'sheet'} is empty.`);
  const rivals = filled.filter(({ score }) => score * 2 >= best.score).map(({ name }) => name);
  const question = {
    option: 'sheet',
    detail: `Several sheets could be the one to read: ${rivals.map(quote).join(', ')}.`,
    choices: rivals.map((name) => ({ value: name, label: name })),
  };
  const { name, head, rows } = best;
  return { facts: { format: 'xlsx', sheet: name, sheets }, questions: rivals.length > 1 ? [question] : [], head, rows };
}
