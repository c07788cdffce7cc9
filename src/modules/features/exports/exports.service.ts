import { Injectable, Logger } from '@nestjs/common';
import { describeError } from '../../../db/errors.js';
import { Problem } from '../../../query/problem.js';
import { Gate } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { Reader } from '../../core/reader/reader.js';
import { RowSource } from '../../core/reader/row-stream.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { exportEvent, type ExportOutcome, failureOf } from './export-events.js';
import type { ExportOrder } from './export-schemas.js';
import { ExportTurns } from './export-turns.js';
import { CSV } from './formats/csv-format.js';
import type { FileFormat } from './formats/file-format.js';
import { JSON_LINES } from './formats/jsonl-format.js';
import { recordCsv } from './formats/record-csv.js';
import { XLSX } from './formats/xlsx/xlsx-format.js';
import { type ExportPlan, planExport } from './plan-export.js';
import { type Destination, FileWriter, type OpenRows } from './write-file.js';

const FORMATS = { csv: CSV, xlsx: XLSX, jsonl: JSON_LINES };

function formatFor({ file }: ExportOrder, { selection, columns }: ExportPlan): FileFormat {
  const quicker = file.format === 'csv' && !selection.resource.external ? recordCsv(columns) : undefined;
  return quicker ?? FORMATS[file.format];
}

function timedOut(exportMs: number): Problem {
  const details = { limit: 'exportMs', hint: 'Narrow the filter, or export it in parts.' };
  return new Problem(422, 'export_timeout', `The export ran past the limit of ${exportMs} ms.`, details);
}

@Injectable()
export class ExportsService {
  private readonly turns: ExportTurns;

  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly source: RowSource,
    private readonly audit: AuditLog,
    private readonly settings: Settings,
  ) {
    this.turns = new ExportTurns(settings);
  }

  /** Refuses what `run` would, as far as can be told without reading a row. */
  async check(request: RequestContext, order: ExportOrder): Promise<void> {
    await this.gate.enter(request, (visit) => planExport(visit, this.reader, order));
  }

  /** Writes the file, and gives its number of rows. */
  run(request: RequestContext, order: ExportOrder, to: Destination): Promise<number> {
    return this.turns.run(request, async () => {
      const { exportMs } = this.settings.limits;
      const stop = new AbortController();
      const timer = setTimeout(() => stop.abort(timedOut(exportMs)), exportMs);
      const writer = new FileWriter(order.file, to);
      const signal = AbortSignal.any([request.signal, stop.signal]);
      await this.export({ ...request, signal }, order, writer, stop).finally(() => clearTimeout(timer));
      return writer.written.rows;
    });
  }

  private async export(
    request: RequestContext,
    order: ExportOrder,
    writer: FileWriter,
    stop: AbortController,
  ): Promise<void> {
    let logged: ExportPlan | undefined;
    let open: OpenRows | undefined;
    const finish = async (outcome: ExportOutcome): Promise<void> => {
      if (logged) await this.audit.recordNow(request, exportEvent(logged, order, { ...outcome, ...writer.written }));
    };
    try {
      // Only the first batch is read inside the gate: that can still start again, and the rest keeps no list waiting.
      open = await this.gate.enter(request, async (visit) => {
        const plan = await planExport(visit, this.reader, order);
        if (!logged) await this.audit.recordNow(request, exportEvent(plan, order));
        logged = plan;
        const format = formatFor(order, plan);
        const rest = this.source.read(plan, format);
        return { plan, format, rest, first: await rest.next() };
      });
      await writer.write(open, request.signal);
    } catch (error) {
      stop.abort(error);
      await Promise.allSettled([open?.rest.return(undefined)]);
      await finish(failureOf(error)).catch((failure: unknown) =>
        new Logger('Backroom').error(`The end of export ${request.requestId} is not logged: ${describeError(failure)}`),
      );
      throw error;
    }
    await finish({ outcome: 'completed' });
  }
}
