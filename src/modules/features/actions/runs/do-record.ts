import { HttpException, Logger } from '@nestjs/common';
import { framesOf } from '../../../../db/connection-errors.js';
import { describeError, isSchemaMismatch } from '../../../../db/errors.js';
import { checkDeferred, inSavepoint } from '../../../../db/savepoint.js';
import { Problem } from '../../../../query/problem.js';
import type { RowImage } from '../../../../stores/postgres/write/find-rows.js';
import { valuesOf } from '../../../core/writer/change-events.js';
import { explainWriteFailure } from '../../../core/writer/connection.js';
import { ApplicationError, explainRefusal, isRefusal } from '../../../core/writer/refusals.js';
import type { WriteContext } from '../../../core/writer/write-context.js';
import { type ActionContext, DEFAULTS } from '../define/definition.js';
import { HandlerWrites, Refusal } from './handler-writes.js';
import { judgeRecord, type Work } from './judge-record.js';
import type { Result } from './results.js';
import type { Target } from './target-table.js';

const logger = new Logger('Backroom');
const LONGEST_MESSAGE = 1000;

export const TIMED_OUT = 'timed_out';

function storable(message: string): string {
  return message.slice(0, LONGEST_MESSAGE).replace(/[\0\p{Surrogate}]/gu, '\ufffd');
}

function refuse(message: string): never {
  throw new Refusal(message);
}

async function callHandler(space: WriteContext, work: Work, { n, key }: Target, image: RowImage): Promise<unknown> {
  const { resource, action, run } = work;
  const { request } = space.visit;
  const seconds = action.timeoutSeconds ?? DEFAULTS.timeoutSeconds;
  const records = new HandlerWrites(space);
  const stop = new AbortController();
  const stopped = new Promise<never>((_, reject) => {
    stop.signal.addEventListener('abort', () => reject(stop.signal.reason as Error));
  });
  const late = (): void =>
    stop.abort(
      new Problem(
        504,
        TIMED_OUT,
        `The action took over ${seconds} s. It may have done part of its work outside the database.`,
      ),
    );
  const timer = setTimeout(late, seconds * 1000);
  const shutDown = (): void => stop.abort(request.signal.reason);
  request.signal.addEventListener('abort', shutDown);
  const context: ActionContext = {
    record: valuesOf(image),
    key,
    input: { ...run.input },
    user: request.caller,
    approver: run.decider,
    idempotencyKey: `${run.id}-${n}`,
    signal: stop.signal,
    manager: space.manager,
    update: (values) => records.update(resource.name, key, values),
    records: { create: records.create, update: records.update, delete: records.delete },
    refuse,
  };
  try {
    return await Promise.race([action.run(context), stopped]);
  } finally {
    clearTimeout(timer);
    request.signal.removeEventListener('abort', shutDown);
    await records.close();
  }
}

async function resultOfError(space: WriteContext, { resource, run }: Work, thrown: unknown): Promise<Result> {
  const error = explainWriteFailure(thrown, { timeoutMs: space.context.limits.statementMs, tags: {} });
  if (error instanceof Refusal) return { status: 'refused', code: error.code, message: error.message };
  if (error instanceof Problem) {
    const isVerdict = error === thrown && error.status < 500;
    return { status: isVerdict ? 'refused' : 'failed', code: error.code, message: error.message };
  }
  if (error instanceof HttpException && error.getStatus() < 500) {
    return { status: 'refused', code: 'refused', message: error.message };
  }
  if (isRefusal(error) && !(error instanceof ApplicationError)) {
    const [fault] = await explainRefusal(space, resource, error);
    return { status: 'refused', code: fault?.code, message: fault?.detail };
  }
  logger.error(`Run ${run.id}: the action ${run.action} failed: ${describeError(error)}`, framesOf(error));
  const message = `The action failed. The server's log has the cause, under run ${run.id}.`;
  return { status: 'failed', code: 'action_failed', message };
}

/** Does one record. Unless it succeeds, nothing that it wrote stays. */
export async function doRecord(space: WriteContext, work: Work, target: Target): Promise<Result> {
  const { session, visit } = space;
  const progress = { isHandled: false };
  const result = await inSavepoint(session, async (): Promise<Result> => {
    const judged = await judgeRecord(session, work, target);
    if ('status' in judged) return judged;
    progress.isHandled = true;
    const said = await callHandler(space, work, target, judged);
    await checkDeferred(session);
    return { status: 'succeeded', message: typeof said === 'string' ? said : undefined };
  }).catch((error: unknown) => {
    // The gate answers a change of schema by starting the batch again. A lost connection fails the next statement.
    if (visit.request.signal.aborted || (!progress.isHandled && isSchemaMismatch(error))) throw error;
    return resultOfError(space, work, error);
  });
  return { ...result, message: result.message && storable(result.message) };
}
