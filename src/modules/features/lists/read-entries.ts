import type { Field } from '../../../catalog/model.js';
import { quote } from '../../../query/problem.js';
import { indexOfLetter, letterOf } from '../exports/formats/xlsx/column-letters.js';
import {
  isBlank,
  type Question,
  type Sheet,
  type SheetCell,
  type SheetRow,
  textOf,
  tooLarge,
} from '../imports/file/sheet.js';
import type { Headers } from '../imports/headers.js';

export interface Entry {
  readonly row: number;
  /** One for each field or, for a key of several fields, the one text that the API gives. */
  readonly cells: readonly SheetCell[];
}

/** Where the entries stand: below a row, and in certain columns or else in every cell. */
export interface EntryArea {
  readonly below: number;
  readonly columns?: readonly number[];
  readonly question?: Question;
}

const MOST_CHOICES = 30;

/** The columns of a row that are headed by these fields, if all are. */
export function columnsFor(fields: readonly Field[], headers: Headers, { cells }: SheetRow): number[] | undefined {
  const named = cells.slice(0, 500).map((cell) => {
    const found = headers.find(cell);
    return found?.kind === 'subject' && found.hops.length === 0 ? found.subject.field : undefined;
  });
  const columns = fields.map((field) => named.indexOf(field));
  return columns.includes(-1) ? undefined : columns;
}

function whichColumn({ facts }: Sheet, { cells }: SheetRow): Question {
  const columns = cells.flatMap((cell, index) =>
    isBlank(cell) ? [] : { value: letterOf(index), label: `Column ${letterOf(index)}: ${textOf(cell).slice(0, 40)}` },
  );
  const whole = facts.delimiter ? ` If each line is one entry, use ${quote('delimiter=none')}.` : '';
  return {
    option: 'column',
    detail: `The list has several columns, and none is headed by the field.${whole}`,
    choices: [...columns.slice(0, MOST_CHOICES), { value: 'all', label: 'Every cell is an entry' }],
  };
}

export function layoutOf(sheet: Sheet, headers: Headers, fields: readonly Field[], given?: string): EntryArea {
  const header = sheet.head.find((row) => columnsFor(fields, headers, row));
  const below = header?.number ?? 0;
  if (given) return { below, columns: given === 'all' ? undefined : [indexOfLetter(given)] };
  if (header) return { below, columns: columnsFor(fields, headers, header) };
  // If the file has several columns, ask which one to use: numbers from the wrong column could match records too.
  const wide = sheet.head.find(({ cells }) => cells.filter((cell) => !isBlank(cell)).length > 1);
  return { below, question: wide && sheet.head.length > 1 ? whichColumn(sheet, wide) : undefined };
}

/** Each entry once, in the order of the list. `split` takes apart a cell that holds several. */
export async function readEntries(
  sheet: Sheet,
  { below, columns }: EntryArea,
  { most, split }: { readonly most: number; readonly split: (cell: SheetCell) => SheetCell[] },
): Promise<{ entries: Entry[]; repeats: number }> {
  const entries = new Map<string, Entry>();
  let count = 0;
  for await (const rows of sheet.rows()) {
    for (const { number: row, cells } of rows.filter(({ number }) => number > below)) {
      const found = columns
        ? [columns.map((index) => cells[index] ?? '')]
        : cells.flatMap((cell) => split(cell ?? '').map((part) => [part]));
      for (const parts of found.filter((entry) => !entry.every(isBlank))) {
        if (++count > most) throw tooLarge('listEntries', `A list holds at most ${most} entries.`);
        const name = parts.map((part) => textOf(part).trim()).join('\0');
        if (!entries.has(name)) entries.set(name, { row, cells: parts });
      }
    }
  }
  return { entries: [...entries.values()], repeats: count - entries.size };
}
