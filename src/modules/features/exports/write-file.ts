import { createHash } from 'node:crypto';
import { DateTime } from 'luxon';
import type { StreamRows } from '../../core/reader/row-stream.js';
import type { Sized, StreamConsumer } from '../../core/reader/run-stream.js';
import { withBaseline } from './formats/baseline.js';
import { CSV } from './formats/csv-format.js';
import { fileColumn, type FileFormat, type FileLayout, type FileOptions } from './formats/file-format.js';
import { JSON_LINES } from './formats/jsonl-format.js';
import { RECORD_CSV } from './formats/record-csv.js';
import { withShownValues, withUnits } from './formats/units.js';
import { XLSX } from './formats/xlsx/xlsx-format.js';

export interface FileHead {
  readonly name: string;
  readonly contentType: string;
}

/** Where a file goes. The file is complete only once the export has resolved, so the caller should end it only then. */
export interface Destination {
  /** Called once, just before the first byte. */
  begin(head: FileHead): void | Promise<void>;
  /** Resolves when there is room for more, and rejects when the signal aborts. */
  write(bytes: Buffer, signal: AbortSignal): Promise<void>;
}

/** For an incomplete file, `rows` counts what was read, and `bytes` and `sha256` describe what was sent. */
export interface Written {
  readonly rows: number;
  readonly bytes: number;
  readonly sha256: string;
}

const FORMATS = { csv: CSV, xlsx: XLSX, jsonl: JSON_LINES };

function fileName({ resource, listName, timeZone }: StreamRows, extension: string): string {
  const parts = [resource.name, listName ?? []].flat();
  const stem = parts
    .join('-')
    .slice(0, 120)
    .replace(/[^\p{L}\p{N}_]+/gu, '-');
  return `${stem}-${DateTime.now().setZone(timeZone).toISODate()}.${extension}`;
}

/** Encodes one file, and keeps count of what has gone into it. */
export class FileWriter implements StreamConsumer<Sized> {
  private readonly hash = createHash('sha256');
  private rows = 0;
  private bytes = 0;

  constructor(
    readonly details: FileOptions,
    private readonly to: Destination,
    private readonly signal: AbortSignal,
  ) {}

  written(): Written {
    return { rows: this.rows, bytes: this.bytes, sha256: this.hash.copy().digest('hex') };
  }

  open(rows: StreamRows): AsyncGenerator<Sized> {
    return this.formatFor(rows).read(rows, this.layoutOf(rows));
  }

  async consume(batches: AsyncIterable<Sized>, rows: StreamRows): Promise<void> {
    const { details, to, signal } = this;
    const format = this.formatFor(rows);
    const head = { name: fileName(rows, details.format), contentType: format.contentType };
    for await (const bytes of format.encode(this.counted(batches), this.layoutOf(rows))) {
      if (this.bytes === 0) await to.begin(head);
      this.hash.update(bytes);
      this.bytes += bytes.length;
      await to.write(bytes, signal);
    }
    if (this.bytes === 0) await to.begin(head);
  }

  private formatFor(rows: StreamRows): FileFormat<Sized> {
    const { format, baseline } = this.details;
    const isConverted = this.layoutOf(rows).columns.some(({ shown }) => shown);
    const writer = isConverted ? withShownValues(FORMATS[format]) : FORMATS[format];
    // The baseline is made from stored values, which an import converts its cells back to.
    if (baseline === 'true') return withBaseline(writer, rows.resource.name);
    return format === 'csv' && rows.hasLines && !isConverted ? RECORD_CSV : writer;
  }

  private layoutOf({ title, columns, formats, timeZone }: StreamRows): FileLayout {
    return withUnits({ ...this.details, timeZone, title, columns: columns.map(fileColumn) }, formats);
  }

  private async *counted(batches: AsyncIterable<Sized>): AsyncGenerator<Sized> {
    for await (const batch of batches) {
      this.rows += batch.length;
      yield batch;
    }
  }
}
