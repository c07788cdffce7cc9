import { Problem } from '../../../../query/problem.js';

/** A workbook's cell that is not text. Numbers are plain digits, and dates and times are ISO 8601 with no offset. */
interface TypedCell {
  readonly kind: 'number' | 'date' | 'boolean' | 'error';
  readonly text: string;
}

export type SheetCell = string | TypedCell;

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

export function textOf(cell: SheetCell | undefined): string {
  return typeof cell === 'object' ? cell.text : (cell ?? '');
}

export function isBlank(cell: SheetCell | undefined): boolean {
  return typeof cell !== 'object' && !cell?.trim();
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

export async function headOf(batches: AsyncIterable<readonly SheetRow[]>): Promise<SheetRow[]> {
  const head: SheetRow[] = [];
  for await (const rows of batches) if (head.push(...rows.slice(0, HEAD_ROWS - head.length)) === HEAD_ROWS) break;
  return head;
}
