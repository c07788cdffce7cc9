import { Logger } from '@nestjs/common';
import { describeError } from '../../../db/errors.js';
import { Problem } from '../../../query/problem.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { AuditLog } from '../audit/audit-log.js';
import type { QueryPlan } from './planning/plan-query.js';
import { countEvent } from './read-events.js';
import type { RowStream, StreamQuery, StreamRows } from './row-stream.js';

export interface Sized {
  readonly length: number;
}

export interface StreamConsumer<Batch extends Sized> {
  /** Added to the audit events for both the start and the end of the export. */
  readonly details: object;
  /** Chooses how to take the rows. It is called again if the schema changes before the first batch. */
  open(rows: StreamRows): AsyncGenerator<Batch>;
  /** Called once the first batch has been read. */
  consume(batches: AsyncIterable<Batch>, rows: StreamRows): Promise<void>;
  /** What has been sent so far, for the audit event that ends the export. */
  written(): object;
}

export interface ExportOutcome {
  readonly outcome: 'completed' | 'cancelled' | 'failed';
  /** Only the problem's code, because its message may quote a value. */
  readonly error?: string;
}

export type LogExportEnd = (ending: ExportOutcome & { readonly rows?: number }) => Promise<void>;

/** Enters the gate as this request, and plans the stream. */
type EnterStream = <T>(request: RequestContext, work: (rows: RowStream) => Promise<T>) => Promise<T>;

function failureOf(error: unknown): ExportOutcome {
  const code = error instanceof Problem ? error.code : 'internal_error';
  return code === 'client_left' ? { outcome: 'cancelled' } : { outcome: 'failed', error: code };
}

/** The log is append-only, so an export is two events: one before any data leaves, and one that adds how it ended. */
export async function logExport(
  audit: AuditLog,
  request: RequestContext,
  plan: QueryPlan,
  { keys, ...query }: StreamQuery,
  more: object,
): Promise<LogExportEnd> {
  const { resource, sources } = countEvent(plan, {});
  const details = {
    query: { ...query, pagination: undefined },
    columns: plan.columns.map(({ name }) => name),
    ...more,
  };
  await audit.recordNow(request, { action: 'export.start', resource, keys, sources, details });
  return (ending) =>
    audit.recordNow(request, { action: 'export', resource, keys, sources, details: { ...details, ...ending } });
}

async function* resumed<Batch>(first: IteratorResult<Batch>, rest: AsyncGenerator<Batch>): AsyncGenerator<Batch> {
  for (let next = first; !next.done; next = await rest.next()) yield next.value;
}

/** Feeds a consumer between the two events of an export. However that ends, the connection is given back. */
export async function runStream<Batch extends Sized>(
  audit: AuditLog,
  request: RequestContext,
  query: StreamQuery,
  consumer: StreamConsumer<Batch>,
  enter: EnterStream,
): Promise<void> {
  const stop = new AbortController();
  const held: { logEnd?: LogExportEnd; batches?: AsyncGenerator<Batch> } = {};
  const finish = async (outcome: ExportOutcome): Promise<void> => held.logEnd?.({ ...outcome, ...consumer.written() });
  try {
    // Only the first batch is read inside the gate. Up to there the gate can still retry, and the rest of the export
    // does not hold a slot that the user's lists wait for.
    const opened = await enter({ ...request, signal: AbortSignal.any([request.signal, stop.signal]) }, async (rows) => {
      held.logEnd ??= await logExport(audit, request, rows.plan, query, consumer.details);
      const batches = (held.batches = consumer.open(rows));
      return { rows, batches: resumed(await batches.next(), batches) };
    });
    await consumer.consume(opened.batches, opened.rows);
  } catch (error) {
    stop.abort(error);
    await Promise.allSettled([held.batches?.return(undefined)]);
    await finish(failureOf(error)).catch((failure: unknown) =>
      new Logger('Backroom').error(`The end of export ${request.requestId} is not logged: ${describeError(failure)}`),
    );
    throw error;
  }
  // A consumer that has stopped early must not keep the connection.
  await held.batches?.return(undefined);
  await finish({ outcome: 'completed' });
}
