import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Home } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import { Callers } from '../../../core/access/callers.js';
import { Gate, type Visit } from '../../../core/access/gate.js';
import { PendingWrites } from '../../../core/pending/pending-writes.js';
import { ClaimHeld } from '../../../core/pending/staged-write.js';
import type { WriteTransaction } from '../../../core/writer/write-transaction.js';
import { type WriteOptions, Writer } from '../../../core/writer/writer.js';
import { ActionSettings } from '../define/action-settings.js';
import { checkInput } from '../define/check-input.js';
import { applicable, needingApproval } from '../define/conditions.js';
import { actionsInForce } from '../simple/in-force.js';
import { BATCH_DONE } from './batch-done.js';
import { doRecord, TIMED_OUT, type Work } from './do-record.js';
import { prepareLinks, requireLinks } from './form-links.js';
import { asRequester, stillRunnable } from './requester.js';
import type { Result } from './results.js';
import { finishEvent, resultEvent } from './run-events.js';
import { ACTIVE, claimOn, progressAfter, progressOf, type RunRow, selectRuns } from './run-table.js';
import { pendingTargets } from './target-table.js';

/** Each record takes a few subtransactions, and PostgreSQL slows down for everyone past 64 in one transaction. */
const BATCH = 20;
/** A batch ends early after this, so that slow handlers hold few locks and repeat little after a crash. */
const BATCH_MS = 250;

/** Runs the next batch. Returns undefined if the run has ended, or another worker holds it. */
async function doBatch(transaction: WriteTransaction, work: Work, inTheWay: AbortSignal): Promise<RunRow | undefined> {
  const { home: session, visit } = transaction;
  // The claim or, in one database, the row lock keeps a record from being processed twice. If the process dies, either
  // ends with its connection.
  await transaction.claim(claimOn(work.run.id));
  const [run] = await selectRuns(session, sql`id = ${work.run.id} AND ${ACTIVE} FOR UPDATE SKIP LOCKED`);
  if (!run) return undefined;
  if (run.position === 0) await requireLinks(transaction, visit, work.action.form, work.run.input);
  const targets = await pendingTargets(session, run.id, work.resource, run.position, BATCH);
  if (targets.length === 0) throw new Error('The run has lost its targets.');
  const deadline = Date.now() + BATCH_MS;
  const results: Result[] = [];
  const events = [];
  for (const target of targets) {
    const result = await doRecord(transaction, work, target, { isFirst: results.length === 0, inTheWay });
    if (!result) break;
    results.push(result);
    events.push(resultEvent(run, target.key, result));
    // A handler that was stopped may still be running, so end the batch at once to take its connection away.
    if (Date.now() > deadline || result.code === TIMED_OUT || inTheWay.aborted) break;
  }
  await transaction.onCommit(BATCH_DONE, { before: progressOf(run), results });
  const advanced = { ...run, ...progressAfter(run, results) };
  await transaction.audit(advanced.state === 'running' ? events : [...events, await finishEvent(session, advanced)]);
  return advanced;
}

/** Processes a run's next few records, as its requester. Their writes, results and audit events commit together. */
@Injectable()
export class Batches implements OnModuleInit {
  constructor(
    private readonly gate: Gate,
    private readonly callers: Callers,
    private readonly home: Home,
    private readonly writer: Writer,
    private readonly pending: PendingWrites,
    private readonly settings: ActionSettings,
  ) {}

  onModuleInit(): void {
    this.pending.register(BATCH_DONE);
  }

  async next(run: RunRow, signal: AbortSignal): Promise<RunRow | undefined> {
    return this.gate.enter(await asRequester(this.home, this.callers, run, signal), async (visit) => {
      const work = await this.plan(visit, run);
      const inTheWay = new AbortController();
      const options: WriteOptions = {
        reason: run.reason,
        details: { action: run.action, run: run.id },
        // A rollback would call the batch's handlers again, with their effects on other services.
        onCollision: 'finish',
        onAskedToStop: (reason) => inTheWay.abort(reason),
        claimWaitMs: 0,
      };
      return this.writer
        .transaction(visit, work.resource, (transaction) => doBatch(transaction, work, inTheWay.signal), options)
        .catch((error: unknown) => {
          if (error instanceof ClaimHeld) return undefined;
          throw error;
        });
    });
  }

  private async plan(visit: Visit, run: RunRow): Promise<Work> {
    const subject = stillRunnable(actionsInForce(visit, this.settings), visit, run);
    // The form may have changed since the request.
    const input = checkInput(subject.action.form, run.input);
    const conditions = { applies: applicable(visit, subject), sensitive: needingApproval(visit, subject, input) };
    await prepareLinks(visit, subject.action.form);

    return { ...subject, ...conditions, run: { ...run, input } };
  }
}
