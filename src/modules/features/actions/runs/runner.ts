import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import type { Resource } from '../../../../catalog/model.js';
import { describeError, framesOf, isUnavailable } from '../../../../db/errors.js';
import { Home } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import { Problem } from '../../../../query/problem.js';
import { AuditLog } from '../../../core/audit/audit-log.js';
import { CatalogService } from '../../../core/catalog/catalog.service.js';
import { PendingWrites } from '../../../core/pending/pending-writes.js';
import { Writer } from '../../../core/writer/writer.js';
import { Jobs } from '../../../platform/jobs/jobs.js';
import { ActionSettings } from '../define/action-settings.js';
import { actionsOn } from '../define/find-action.js';
import { Batches } from './batches.js';
import { finishEvent } from './run-events.js';
import { ACTIVE, claimOn, countTry, ended, pendingOf, type RunRow, selectRuns, updateRuns } from './run-table.js';

const TASK = 'action_run';
/** A run of up to this many records is done while its request waits, for `WAIT_MS` at most. */
const SMALL = 25;
const WAIT_MS = 5000;
/** After this long a run's job goes to the back of the queue, so that one large run cannot monopolise a worker. */
const TURN_MS = 5000;
/** Limits retries, so that a handler that crashes its process or its connection is not called for ever. */
const MOST_TRIES = 10;

const PASSING = ['record_busy', 'database_unavailable', 'outcome_unknown'];

export const UPKEEP = { timeoutMs: 60_000, tags: { task: 'actions' } };

function willPass(error: unknown): boolean {
  return isUnavailable(error) || (error instanceof Problem && (error.status === 429 || PASSING.includes(error.code)));
}

/** Moves runs along, in a request or in a job. Any number of instances may try the same run at once. */
@Injectable()
export class Runner implements OnModuleInit {
  private readonly logger = new Logger('Backroom');

  constructor(
    private readonly batches: Batches,
    private readonly home: Home,
    private readonly catalog: CatalogService,
    private readonly jobs: Jobs,
    private readonly audit: AuditLog,
    private readonly writer: Writer,
    private readonly pending: PendingWrites,
    private readonly declared: ActionSettings,
  ) {}

  onModuleInit(): void {
    this.jobs.define<{ id: string }>(TASK, ({ id }, signal) => this.turn(id, signal), { long: true });
  }

  /**
   * Runs a small run now, and queues a large one. It continues if the client disconnects, because the run is already
   * saved.
   */
  async launch(id: string): Promise<void> {
    const deadline = Date.now() + WAIT_MS;
    for (let run = await this.active(id); run; run = await this.active(id)) {
      if (run.position + pendingOf(run) > SMALL || Date.now() > deadline) return this.queue(id);
      const outcome = await this.step(run, new AbortController().signal);
      if (outcome === 'stalled') return;
      if (outcome === 'taken') await sleep(50);
    }
  }

  queue(id: string): Promise<void> {
    return this.jobs.add(TASK, { id }, { key: `${TASK}:${id}` });
  }

  /** Stops a run for good. What it has done stays done. While a batch is unsettled, the run is left for later. */
  async fail(id: string, error: string): Promise<void> {
    await this.home
      .transaction('READ WRITE', UPKEEP, async (session) => {
        await this.pending.exclude(session, claimOn(id), WAIT_MS);
        const [run] = await updateRuns(
          session,
          sql`${ended('failed')}, error = ${error}`,
          sql`id = ${id} AND ${ACTIVE}`,
        );
        if (run) await this.audit.record(session, { requestId: run.request_id }, await finishEvent(session, run));
      })
      .catch((thrown: unknown) => {
        if (!(thrown instanceof Problem && willPass(thrown))) throw thrown;
      });
  }

  private async active(id: string): Promise<RunRow | undefined> {
    return (await selectRuns(this.home, sql`id = ${id} AND ${ACTIVE}`))[0];
  }

  private async turn(id: string, signal: AbortSignal): Promise<void> {
    const deadline = Date.now() + TURN_MS;
    let run = await this.active(id);
    const resource = run && this.runnableResource(run);
    // A turn is no try if another worker holds the run, or its source is down.
    const isFree = resource && (await this.pending.canClaim(resource, claimOn(id)));
    const tries = isFree ? await countTry(this.home, id) : undefined;
    if (tries === undefined) return;
    if (tries > MOST_TRIES) return this.fail(id, `The run was cut off ${MOST_TRIES} times at the same place.`);
    while (run?.state === 'queued' || run?.state === 'running') {
      if (Date.now() > deadline) return this.queue(id);
      const outcome = await this.step(run, signal);
      run = typeof outcome === 'string' ? undefined : outcome;
    }
  }

  /** During a deployment, an instance may lack an action that the others have. All of them have the stored ones. */
  private runnableResource(run: RunRow): Resource | undefined {
    const resource = this.catalog.current.resources.get(run.resource);
    if (!resource || !this.writer.isWritable(resource)) return undefined;
    const isDeclared = actionsOn(this.declared.actions, resource).some(({ name }) => name === run.action);
    return isDeclared || run.revision !== null ? resource : undefined;
  }

  /**
   * Runs one batch. Returns `taken` if another worker holds the run, and `stalled` if it cannot go on now. `RunUpkeep`
   * picks up a stalled run later.
   */
  private async step(run: RunRow, signal: AbortSignal): Promise<RunRow | 'taken' | 'stalled'> {
    try {
      return this.runnableResource(run) ? ((await this.batches.next(run, signal)) ?? 'taken') : 'stalled';
    } catch (error) {
      if (signal.aborted || willPass(error)) return 'stalled';
      const isKnown = error instanceof Problem;
      if (!isKnown) this.logger.error(`Run ${run.id} failed: ${describeError(error)}`, framesOf(error));
      await this.fail(run.id, isKnown ? error.message : `The server's log has the cause, under run ${run.id}.`);
      return 'stalled';
    }
  }
}
