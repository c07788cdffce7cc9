import { Injectable } from '@nestjs/common';
import type { TransactionMode } from '../../../../db/database.js';
import { rethrowExplained } from '../../../../db/errors.js';
import { Home, type HomeSession } from '../../../../db/home.js';
import { waitingForOwnLocks } from '../../../../db/own-locks.js';
import { sql } from '../../../../db/sql.js';
import { Problem } from '../../../../query/problem.js';
import { executionOf, Gate, type Visit } from '../../../core/access/gate.js';
import { AuditLog } from '../../../core/audit/audit-log.js';
import { PendingWrites } from '../../../core/pending/pending-writes.js';
import type { FoundDocument } from '../../../core/reader/document-reader.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';
import { once } from '../../../core/saves/idempotency.js';
import { ActionTargets } from '../../../core/targets/action-targets.js';
import { ConcurrencyLimiter } from '../../../platform/http/concurrency-limiter.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import { Settings } from '../../../platform/settings/settings.js';
import { ActionSettings } from '../define/action-settings.js';
import { DEFAULTS } from '../define/definition.js';
import { actionsInForce } from '../simple/in-force.js';
import { fileOfRun } from './form-files.js';
import { listResults } from './list-results.js';
import { findRun, type Kind, listRuns } from './list-runs.js';
import { mayCancel, presentRun } from './present-run.js';
import { prepareRunAccess, type RunAccess, subjectOf } from './run-access.js';
import { runEvent } from './run-events.js';
import type { ResultList, ResultParameters, Run, RunAnswer, RunList, RunParameters } from './run-schemas.js';
import { ACTIVE, AWAITING, claimOn, ended, STATE, updateRuns } from './run-table.js';

/** Runs, as their requesters, their approvers and administrators see them. */
@Injectable()
export class RunsService {
  private readonly limiter: ConcurrencyLimiter;

  constructor(
    private readonly gate: Gate,
    private readonly home: Home,
    private readonly audit: AuditLog,
    private readonly targets: ActionTargets,
    private readonly settings: ActionSettings,
    private readonly pending: PendingWrites,
    { poolSize, limits }: Settings,
  ) {
    // This work holds a connection to the home while it reads a source apart. It leaves half of the pool to the rest, so
    // that a slow source stops nothing else, and no write that holds the source's connection waits for it in turn.
    this.limiter = new ConcurrencyLimiter({
      total: pending.arePossible ? Math.ceil(poolSize / 2) : undefined,
      waitMs: limits.statementMs,
      refusal: () =>
        new Problem(429, 'too_many_requests', 'Too many actions are being started or looked at.', {
          hint: 'Try again shortly.',
        }),
    });
  }

  transaction<T>(visit: Visit, mode: TransactionMode, work: (session: HomeSession) => Promise<T>): Promise<T> {
    // A run's targets are joined to their records, so this work gives way to the application too.
    const execution = { ...executionOf(visit, { task: 'actions' }), onCollision: 'retry' } as const;
    return this.limiter
      .run(visit.request, () => this.home.transaction(mode, execution, work))
      .catch(rethrowExplained(execution));
  }

  /** `only` is the run that `work` is about, if there is just one. */
  within<T>(
    request: RequestContext,
    mode: TransactionMode,
    work: (session: HomeSession, access: RunAccess) => Promise<T>,
    only?: string,
  ): Promise<T> {
    return this.gate.enter(request, async (visit) => {
      const accessIn = await prepareRunAccess(visit, actionsInForce(visit, this.settings), this.targets, only);
      return this.transaction(visit, mode, async (session) => work(session, await accessIn(session)));
    });
  }

  list(request: RequestContext, { state, ...asked }: RunParameters): Promise<RunList> {
    const condition = state ? sql`${STATE} = ${state}` : sql`true`;
    return this.within(request, 'READ ONLY', (session, access) => listRuns(session, access, asked, condition));
  }

  get(request: RequestContext, id: string): Promise<Run> {
    return this.within(
      request,
      'READ ONLY',
      async (session, access) => presentRun(session, access, await findRun(session, access, id, 'run')),
      id,
    );
  }

  async findFile(request: RequestContext, id: string, field: string): Promise<FoundDocument> {
    const run = await this.within(request, 'READ ONLY', (session, access) => findRun(session, access, id, 'run'), id);
    // By now the file may be in a field that is masked for them. Whoever decided has seen it, and answers for that.
    const { id: caller, role } = request.caller;
    if (run.approval !== 'pending' && role !== ADMIN_ROLE && ![run.requester_id, run.decider_id].includes(caller))
      throw new Problem(
        403,
        'forbidden',
        'This request no longer waits, so its files are only for those who made it or decided it.',
      );
    return fileOfRun({ home: this.home, audit: this.audit }, request, run, field);
  }

  /** The run with its first results. */
  answer(request: RequestContext, id: string, kind: Kind = 'run'): Promise<RunAnswer> {
    return this.within(
      request,
      'ISOLATION LEVEL REPEATABLE READ',
      async (session, access) => {
        const run = await findRun(session, access, id, kind);
        return {
          ...(await presentRun(session, access, run)),
          results: (await listResults(session, access, run, {})).data,
        };
      },
      id,
    );
  }

  results(request: RequestContext, id: string, asked: ResultParameters): Promise<ResultList> {
    return this.within(
      request,
      'READ ONLY',
      async (session, access) => listResults(session, access, await findRun(session, access, id, 'run'), asked),
      id,
    );
  }

  /** Cancels a run, after waiting for any batch in progress. No record is processed once this has returned. */
  cancel(request: RequestContext, id: string, kind: Kind): Promise<Run> {
    return this.within(
      request,
      'READ WRITE',
      async (session, access) => {
        const found = await findRun(session, access, id, kind);
        if (!mayCancel(access.visit, found)) {
          throw new Problem(403, 'forbidden', 'Only the person who asked, or an administrator, can cancel this.');
        }
        const seconds = subjectOf(access, found).action?.timeoutSeconds ?? DEFAULTS.timeoutSeconds;
        const waitMs = Math.ceil(seconds * 1000) + access.visit.context.limits.statementMs;
        await session.query(sql`SELECT set_config('statement_timeout', ${String(waitMs)}, true)`);
        const set = sql`${ended('cancelled')}, approval = replace(approval, 'pending', 'cancelled')`;
        await once(session, request, async () => {
          await this.pending.exclude(session, claimOn(id), waitMs);
          const [run] = await waitingForOwnLocks(session, () =>
            updateRuns(session, set, sql`id = ${id} AND (${ACTIVE} OR ${AWAITING})`),
          );
          if (!run) throw new Problem(409, 'already_ended', 'It has already ended.');
          const action = run.approval === 'cancelled' ? 'approval.cancel' : 'action.cancel';
          const event = await runEvent(session, action, run, subjectOf(access, run).resource, { reason: null });
          await this.audit.record(session, request, event);
        });
        return presentRun(session, access, await findRun(session, access, id, kind));
      },
      id,
    );
  }
}
