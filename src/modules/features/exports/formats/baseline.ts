import { hash } from 'node:crypto';
import type { Value } from '../../../../query/exact-json.js';
import { JSON_NULL } from '../../../core/reader/presenting/json-null.js';
import type { ValueBatch } from '../../../core/reader/row-stream.js';
import { type CellType, textOf } from './cell-format.js';
import { type FileFormat, type FileLayout, wallClock } from './file-format.js';
import { plainDigits } from './plain-digits.js';

/**
 * A baseline is one more cell in each row of an export, which lets an import tell the cells that were edited from those
 * that have only grown old. It holds a short hash of each cell, under a hash of the column's name, so it holds good
 * when rows and columns are moved or deleted. It is made from the file's own cells, and so tells nothing that they do
 * not.
 */
export const BASELINE_COLUMN = 'backroom_baseline';

/** This is a stored format: people keep their files. It starts with a letter, so that no spreadsheet converts it. */
const VERSION = 'b1';
const [NAME, VALUE, CHECKSUM] = [3, 7, 4];
const ENTRY = new RegExp(`.{${NAME + VALUE}}`, 'g');
/** No cell of a spreadsheet is longer. */
const LONGEST = 32_767;

function digest(text: string, length: number): string {
  return hash('sha256', text, 'base64url').slice(0, length);
}

/** One text for a cell, whatever saving the file does to its line ends, its accents or the form of a number. */
export function comparableText(type: CellType, text: string): string {
  if (type === 'decimal' || type === 'integer' || type === 'bigint') return plainDigits(text) ?? text;
  if (type === 'float') return text.trim() && Number.isFinite(Number(text)) ? String(Number(text)) : text;
  return /[^ -~]/.test(text) ? text.replace(/\r\n?/g, '\n').normalize('NFC') : text;
}

export function comparableValue(type: CellType, value: Value): string | null {
  return value === null || value === JSON_NULL ? null : comparableText(type, textOf(type, 'UTC')(value));
}

/** Makes the entries of one column in a baseline. */
export class BaselineColumn {
  readonly tag: string;

  constructor(private readonly name: string) {
    this.tag = digest(name, NAME);
  }

  entry(comparable: string | null): string {
    return this.tag + digest(comparable === null ? this.name : `${this.name}\0${comparable}`, VALUE);
  }
}

/** One row's baseline. */
export class Baseline {
  private constructor(
    private readonly resourceTag: string,
    private readonly entries: readonly string[],
  ) {}

  /** Undefined if the text is no baseline, or has been altered, as by a spreadsheet's "Replace all". */
  static read(text: string): Baseline | undefined {
    const body = text.slice(0, LONGEST).slice(0, -CHECKSUM);
    if (!body.startsWith(VERSION) || text.slice(-CHECKSUM) !== digest(body, CHECKSUM)) return undefined;
    const start = VERSION.length + NAME;
    return new Baseline(body.slice(VERSION.length, start), body.slice(start).match(ENTRY) ?? []);
  }

  isOf(resource: BaselineColumn): boolean {
    return this.resourceTag === resource.tag;
  }

  /** Whether the column was exported. */
  has({ tag }: BaselineColumn): boolean {
    return this.entries.some((entry) => entry.startsWith(tag));
  }

  holds(column: BaselineColumn, comparable: string | null): boolean {
    return this.entries.includes(column.entry(comparable));
  }
}

function baselineWriter(
  resource: string,
  { columns, timestamps, timeZone }: FileLayout,
): (row: readonly Value[]) => string {
  const start = VERSION + new BaselineColumn(resource).tag;
  const writers = columns.map(({ name, type, shown }) => {
    const column = new BaselineColumn(name);
    const inZone = type === 'timestamp' && timestamps === 'local' ? textOf(type, timeZone) : undefined;
    const empty = column.entry(null);
    return (value: Value): string => {
      // A record's name cannot be converted back, so it is compared as it is written.
      const isName = shown && type === 'relation' && value !== null;
      const text = isName ? comparableValue(shown.type, shown.show(value, [])) : comparableValue(type, value);
      return text === null ? empty : column.entry(inZone ? wallClock(inZone(value)) : text);
    };
  });
  return (row) => {
    const body = start + writers.map((write, index) => write(row[index] ?? null)).join('');
    return body + digest(body, CHECKSUM);
  };
}

/** The same format, with the baseline as its last column. */
export function withBaseline(format: FileFormat, resource: string): FileFormat {
  return {
    ...format,
    encode(batches, layout) {
      const baselineOf = baselineWriter(resource, layout);
      async function* extended(): AsyncGenerator<ValueBatch> {
        for await (const batch of batches) yield batch.map((row) => [...row, baselineOf(row)]);
      }
      const columns = [...layout.columns, { name: BASELINE_COLUMN, type: 'text' as const }];
      return format.encode(extended(), { ...layout, columns });
    },
  };
}
