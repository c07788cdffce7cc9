import { PassThrough, Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import type { Value } from '../../../../../query/exact-json.js';
import { Problem } from '../../../../../query/problem.js';
import type { ValueBatch } from '../../../../core/reader/row-stream.js';
import { numberText, textOf } from '../cell-format.js';
import { encodeLines, type FileFormat, type FileLayout } from '../file-format.js';
import { cellWriterOf, textCell } from './cells.js';
import { letterOf } from './column-letters.js';
import { SHEET_END, SHEET_PATH, sheetStart, SPREADSHEET_TYPE, STYLE, workbookParts } from './workbook.js';

const WIDTH = { least: 10, most: 50, margin: 3 };
const SLICE_ROWS = 64;

/** Judged by the first rows. A number in a column that is too narrow shows as `####`. */
function widthsOf(sample: ValueBatch, { columns, timeZone }: FileLayout): number[] {
  return columns.map(({ name, header = name, type }, index) => {
    const toText = textOf(type, timeZone);
    const lengths = sample.map((row) => row[index] ?? null).map((value) => (value === null ? 0 : toText(value).length));
    return Math.min(Math.max(WIDTH.least, header.length, ...lengths) + WIDTH.margin, WIDTH.most);
  });
}

function rowWriterOf(layout: FileLayout): (row: readonly Value[]) => string {
  const cells = layout.columns.map((column, index) => ({
    start: `<c r="${letterOf(index)}`,
    write: cellWriterOf(column, layout),
  }));
  let number = 1;
  return (row) => {
    const end = `${numberText(++number)}"`;
    const written = cells.map(({ start, write }, index) => {
      const value = row[index] ?? null;
      return value === null ? '' : start + end + write(value);
    });
    return `<row r="${end}>${written.join('')}</row>`;
  };
}

/** XML is several times the size of its values, and large buffers that wait for the compressor are slow to be freed. */
async function* inSlices(batches: AsyncIterator<ValueBatch>): AsyncGenerator<ValueBatch> {
  for (let next = await batches.next(); !next.done; next = await batches.next()) {
    for (let from = 0; from < next.value.length; from += SLICE_ROWS) yield next.value.slice(from, from + SLICE_ROWS);
  }
}

/** A sheet's limit of 1,048,576 rows, minus the header. */
const MOST_ROWS = 1_048_575;

function tooManyRows(): Problem {
  return new Problem(
    400,
    'too_many_rows',
    `A sheet holds ${MOST_ROWS.toLocaleString('en')} rows, and the query has more.`,
    {
      hint: 'Narrow the filter, take only the first rows, or export as CSV or JSON Lines.',
    },
  );
}

async function* encode(batches: AsyncIterable<ValueBatch>, layout: FileLayout): AsyncGenerator<Buffer> {
  const iterator = batches[Symbol.asyncIterator]();
  const first = await iterator.next();
  const sample = first.done ? [] : first.value;
  const names = layout.columns.map(
    ({ name, header = name }, index) => `<c r="${letterOf(index)}1"${textCell(header, STYLE.header)}`,
  );
  const writeRow = rowWriterOf(layout);
  const head = `${sheetStart(widthsOf(sample, layout))}<row r="1">${names.join('')}</row>${sample.map(writeRow).join('')}`;
  async function* sheet(): AsyncGenerator<Buffer> {
    yield* encodeLines(inSlices(iterator), head, writeRow);
    yield Buffer.from(SHEET_END);
  }

  const zip = new ZipFile();
  const output = zip.outputStream.pipe(new PassThrough());
  const fail = (error: Error): void => void output.destroy(error);
  const rows = Readable.from(sheet(), { objectMode: false }).on('error', fail);
  zip.on('error', fail);
  for (const [path, xml] of workbookParts(layout.title)) zip.addBuffer(Buffer.from(xml), path);
  zip.addReadStream(rows, SHEET_PATH, { compressionLevel: 2 });
  zip.end();
  try {
    yield* output as AsyncIterable<Buffer>;
  } finally {
    rows.destroy();
  }
}

/**
 * yazl writes the archive and we write the sheet. ExcelJS, the usual choice, commits a row without waiting for its
 * reader, so that a slow download piles up in memory.
 */
export const XLSX: FileFormat = {
  contentType: `${SPREADSHEET_TYPE}.sheet`,
  read: (rows) => rows.values({ most: MOST_ROWS, refusal: tooManyRows }),
  encode,
};
