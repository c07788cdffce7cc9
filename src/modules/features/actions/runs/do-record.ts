import { HttpException, Logger } from '@nestjs/common';
import { resolveColumn } from '../../../../catalog/resolve/columns.js';
import { isAlways, NEVER, type Predicate } from '../../../../catalog/resolve/predicate.js';
import type { RowImage } from '../../../../catalog/row-image.js';
import {
  describeError,
  framesOf,
  GaveWay,
  isCollision,
  isSchemaMismatch,
  isUnavailable,
} from '../../../../db/errors.js';
import { Problem } from '../../../../query/problem.js';
import { valuesOf } from '../../../core/reader/presenting/present.js';
import { ApplicationError, explainWriteFailure, isRefusal } from '../../../core/writer/refusals.js';
import type { WriteTransaction } from '../../../core/writer/write-transaction.js';
import { type ActionContext, DEFAULTS } from '../define/definition.js';
import { type BoundAction, watchedBy } from '../define/find-action.js';
import { byFieldName, entityRecord } from './entity-record.js';
import { forHandler } from './form-files.js';
import { ActionRefused, HandlerWrites } from './handler-writes.js';
import { type Result, SKIPPED } from './results.js';
import type { RunRow } from './run-table.js';
import type { Target } from './target-table.js';

/** A run, with the conditions that each record must meet when its turn comes. */
export interface Work extends BoundAction {
  readonly run: RunRow;
  readonly applies: Predicate;
  readonly sensitive: Predicate;
}

/** A record's place in its batch. */
interface Turn {
  readonly isFirst: boolean;
  /** Aborts when the batch is holding the application up, and has to end. */
  readonly inTheWay: AbortSignal;
}

const logger = new Logger('Backroom');
const LONGEST_MESSAGE = 1000;

export const TIMED_OUT = 'timed_out';

function storable(message: string): string {
  return message.slice(0, LONGEST_MESSAGE).replace(/[\0\p{Surrogate}]/gu, '\ufffd');
}

function refuse(message: string): never {
  throw new ActionRefused(message);
}

/** Locks a target and gives its record, or else the reason to leave it alone. */
async function judgeRecord(
  transaction: WriteTransaction,
  work: Work,
  { key, digest }: Target,
): Promise<RowImage | Result> {
  const { resource, run, applies, sensitive } = work;
  const [image, second] = await transaction.lockUnmasked(resource, key);
  if (!image) return SKIPPED.unknown_record;
  if (second) return SKIPPED.ambiguous_key;
  const isApproved = run.approval === 'approved';
  if (!isApproved && isAlways(applies) && sensitive === NEVER) return image;

  const { passes, unchanged } = await transaction.test(resource, image, [applies, sensitive], {
    ...watchedBy(work),
    digest,
  });
  const [isApplicable, isSensitive] = passes;
  if (isApproved && !unchanged) return SKIPPED.changed;
  if (!isApplicable) return SKIPPED.not_applicable;
  return !isApproved && isSensitive ? SKIPPED.needs_approval : image;
}

async function callHandler(
  transaction: WriteTransaction,
  work: Work,
  { n, key }: Target,
  image: RowImage,
  inTheWay: AbortSignal,
): Promise<unknown> {
  const { resource, action, run } = work;
  const { request } = transaction.visit;
  const seconds = action.timeoutSeconds ?? DEFAULTS.timeoutSeconds;
  // A handler reaches every resource and field, but only rows in the requester's scopes. A shortcut has only their rights.
  const writes = action.simple?.shortcutFor ? transaction : transaction.asTrusted();
  const paths = action.simple?.reads.map((path) => resolveColumn(path, resource, writes.context)) ?? [];
  const related = paths.length > 0 ? (await writes.record(resource, key, paths)).values : {};
  const records = new HandlerWrites(writes);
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
  const giveWay = (): void =>
    stop.abort(
      new Problem(
        503,
        'record_busy',
        'The action was stopped, because the application needed the same data. It may have done part of its work outside the database.',
      ),
    );
  inTheWay.addEventListener('abort', giveWay);
  const context: ActionContext = {
    record: typeof action.resource === 'string' ? { ...valuesOf(image), ...related } : entityRecord(resource, image),
    key,
    input: forHandler(run.input, (upload) => records.readFile(upload)),
    user: request.caller,
    approver: run.decider,
    idempotencyKey: `${run.id}-${n}`,
    signal: stop.signal,
    manager: transaction.entityManager,
    update: (values) => records.update(resource.name, key, byFieldName(resource, values)),
    records: { create: records.create, update: records.update, delete: records.delete },
    refuse,
  };
  try {
    return await Promise.race([action.run(context), stopped]);
  } finally {
    clearTimeout(timer);
    request.signal.removeEventListener('abort', shutDown);
    inTheWay.removeEventListener('abort', giveWay);
    // If the handler was stopped, that is the cause, and not the write that was cancelled with it.
    await records.close().finally(() => stop.signal.throwIfAborted());
  }
}

async function resultOfError(transaction: WriteTransaction, { resource, run }: Work, thrown: unknown): Promise<Result> {
  const error = explainWriteFailure(thrown, { timeoutMs: transaction.context.limits.statementMs, tags: {} });
  if (error instanceof ActionRefused) return { status: 'refused', code: error.code, message: error.message };
  if (error instanceof Problem) {
    const isVerdict = error === thrown && error.status < 500;
    return { status: isVerdict ? 'refused' : 'failed', code: error.code, message: error.message };
  }
  if (error instanceof HttpException && error.getStatus() < 500) {
    return { status: 'refused', code: 'refused', message: error.message };
  }
  if (isRefusal(error) && !(error instanceof ApplicationError)) {
    const [fault] = await transaction.explainRefusal(resource, error);
    return { status: 'refused', code: fault?.code, message: fault?.detail };
  }
  logger.error(`Run ${run.id}: the action ${run.action} failed: ${describeError(error)}`, framesOf(error));
  const message = `The action failed. The server's log has the cause, under run ${run.id}.`;
  return { status: 'failed', code: 'action_failed', message };
}

/**
 * Runs the action on one record. Its writes are rolled back unless it succeeds. Returns undefined if the record is left
 * for the next batch, which can wait for its lock while it holds no others.
 */
export async function doRecord(
  transaction: WriteTransaction,
  work: Work,
  target: Target,
  { isFirst, inTheWay }: Turn,
): Promise<Result | undefined> {
  const { visit } = transaction;
  const progress = { isHandled: false };
  const result = await transaction
    .inSavepoint(async (): Promise<Result> => {
      const judged = await judgeRecord(transaction, work, target);
      if ('status' in judged) return judged;
      inTheWay.throwIfAborted();
      progress.isHandled = true;
      const said = await callHandler(transaction, work, target, judged, inTheWay);
      await transaction.checkDeferred();
      return { status: 'succeeded', message: typeof said === 'string' ? said : undefined };
    })
    .catch((error: unknown) => {
      // A schema change is rethrown, so that the gate restarts the batch. A lost connection needs no check here,
      // because it fails the next statement.
      if (visit.request.signal.aborted || (!progress.isHandled && isSchemaMismatch(error))) throw error;
      if (!progress.isHandled && !isFirst && (isCollision(error) || isUnavailable(error))) return undefined;
      if (!progress.isHandled && (error instanceof GaveWay || isUnavailable(error))) throw error;
      return resultOfError(transaction, work, error);
    });
  return result && { ...result, message: result.message && storable(result.message) };
}
