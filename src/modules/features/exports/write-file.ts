import { createHash } from 'node:crypto';
import { DateTime } from 'luxon';
import type { FileOptions } from './export-schemas.js';
import { type Batch, fileColumn, type FileFormat } from './formats/file-format.js';
import type { ExportPlan } from './plan-export.js';

export interface FileHead {
  readonly name: string;
  readonly contentType: string;
}

/** Where a file goes. It is whole only once its export has resolved, so that is when its taker should end it. */
export interface Destination {
  /** Called once, just before the first byte. */
  begin(head: FileHead): void | Promise<void>;
  /** Resolves when there is room for more, and rejects when the signal aborts. */
  write(bytes: Buffer, signal: AbortSignal): Promise<void>;
}

/** Of a file that is not whole, `rows` were read, and `bytes` and `sha256` describe what was sent. */
export interface Written {
  readonly rows: number;
  readonly bytes: number;
  readonly sha256: string;
}

/** Rows whose first batch has been read already. */
export interface OpenRows {
  readonly plan: ExportPlan;
  readonly format: FileFormat;
  readonly first: IteratorResult<Batch>;
  readonly rest: AsyncGenerator<Batch>;
}

function fileName({ selection, segment, execution, timeZone }: ExportPlan, extension: string): string {
  const parts = [selection.resource.name, execution.tags.view ?? segment?.row.name ?? []].flat();
  const stem = parts
    .join('-')
    .slice(0, 120)
    .replace(/[^\p{L}\p{N}_]+/gu, '-');
  return `${stem}-${DateTime.now().setZone(timeZone).toISODate()}.${extension}`;
}

/** Encodes one file, and keeps count of what has gone into it. */
export class FileWriter {
  private readonly hash = createHash('sha256');
  private rows = 0;
  private bytes = 0;

  constructor(
    private readonly options: FileOptions,
    private readonly to: Destination,
  ) {}

  get written(): Written {
    return { rows: this.rows, bytes: this.bytes, sha256: this.hash.copy().digest('hex') };
  }

  async write(open: OpenRows, signal: AbortSignal): Promise<void> {
    const { options, to } = this;
    const { format } = open;
    const { timeZone, selection, columns } = open.plan;
    const head = { name: fileName(open.plan, options.format), contentType: format.contentType };
    const layout = { ...options, timeZone, title: selection.resource.label, columns: columns.map(fileColumn) };
    for await (const bytes of format.encode(this.counted(open), layout)) {
      if (this.bytes === 0) await to.begin(head);
      this.hash.update(bytes);
      this.bytes += bytes.length;
      await to.write(bytes, signal);
    }
    if (this.bytes === 0) await to.begin(head);
  }

  private async *counted({ first, rest }: OpenRows): AsyncGenerator<Batch> {
    for (let next = first; !next.done; next = await rest.next()) {
      this.rows += next.value.length;
      yield next.value;
    }
  }
}
