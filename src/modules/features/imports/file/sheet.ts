import { Problem } from '../../../../query/problem.js';

/** A workbook's cell that is not text. Numbers are plain digits, and dates and times are ISO 8601 with no offset. */
export interface TypedCell {
  readonly kind: 'number' | 'date' | 'boolean' | 'error' | 'empty';
  readonly text: string;
  /** For a cell that is formatted as a time, the same as a length of time, such as `36:00:00`. */
  readonly duration?: string;
  /** Set for a number that the spreadsheet shows as a percentage: 0.2 is then 20%. */
  readonly isPercentage?: true;
  /** The currency sign that the spreadsheet shows a number with. */
  readonly sign?: string;
}

export type SheetCell = string | TypedCell;

/** A cell that is marked as holding empty text, as `""` is in CSV. For any type but text it is an empty cell. */
export const EMPTY_TEXT: SheetCell = { kind: 'empty', text: '' };

export interface SheetRow {
  /** As a spreadsheet numbers it, empty rows counted. */
  readonly number: number;
  /** A workbook's row has holes where its cells are empty. */
  readonly cells: readonly (SheetCell | undefined)[];
}

/** Something about a file that only its author can settle, with an option of the request. */
export interface Question {
  readonly option: string;
  readonly detail: string;
  readonly choices: readonly { readonly value: string; readonly label: string }[];
}

interface FileFacts {
  readonly format: 'csv' | 'xlsx';
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly sheet?: string;
  readonly sheets?: readonly string[];
}

/** One table of a file. It can be read any number of times, and is never in memory whole. */
export interface Sheet {
  readonly facts: FileFacts;
  readonly questions: readonly Question[];
  /** The first rows that are not empty. */
  readonly head: readonly SheetRow[];
  /** The rows that are not empty, some at a time. */
  rows(): AsyncIterable<readonly SheetRow[]>;
}

/** Counts the cells of a row that are names we are looking for. This is how a header row is told from a title. */
export type Recognise = (row: SheetRow) => number;

export const HEAD_ROWS = 50;
/** PostgreSQL's tables have 1,600 at most. */
export const MOST_COLUMNS = 2000;
export const LONGEST_ROW = 16 * 1024 * 1024;
const HEAD_CHARACTERS = 1_000_000;

export function textOf(cell: SheetCell | undefined): string {
  return typeof cell === 'object' ? cell.text : (cell ?? '');
}

export function isBlank(cell: SheetCell | undefined): boolean {
  return typeof cell === 'object' ? cell === EMPTY_TEXT : !cell?.trim();
}

/** The start of a text, for keeping. It is a copy, because V8 keeps the whole of a string for as long as any slice of it. */
export function clip(text: string, most: number): string {
  return structuredClone(text.length > most ? `${text.slice(0, most)}…` : text);
}

export function bestScore(rows: readonly SheetRow[], recognise: Recognise): number {
  return Math.max(0, ...rows.map(recognise));
}

export function unreadable(detail: string, hint?: string, row?: number): Problem {
  return new Problem(400, 'unreadable_file', detail, { hint, row });
}

export function tooLarge(limit: string, detail: string): Problem {
  return new Problem(413, 'limit_exceeded', detail, { limit, hint: 'Split the file.' });
}

export function tooWide(row: number): Problem {
  return unreadable(`Row ${row} has more than ${MOST_COLUMNS} columns.`, undefined, row);
}

export function lengthOf({ cells }: SheetRow): number {
  return cells.reduce((sum, cell) => sum + textOf(cell).length, cells.length);
}

export async function headOf(batches: AsyncIterable<readonly SheetRow[]>): Promise<SheetRow[]> {
  const head: SheetRow[] = [];
  let size = 0;
  for await (const rows of batches) {
    for (const row of rows) {
      size += lengthOf(row);
      if (head.push(row) === HEAD_ROWS || size > HEAD_CHARACTERS) return head;
    }
  }
  return head;
}
