import { Injectable } from '@nestjs/common';
import { Database, type Session, type TransactionMode } from '../../../../db/database.js';
import { explainFailure } from '../../../../db/errors.js';
import { sql } from '../../../../db/sql.js';
import { Problem } from '../../../../query/problem.js';
import { executionOf, Gate, type Visit } from '../../../core/access/gate.js';
import { AuditLog } from '../../../core/audit/audit-log.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import { Settings } from '../../../platform/settings/settings.js';
import { DEFAULTS } from '../define/definition.js';
import { listResults } from './list-results.js';
import { findRun, type Kind, listRuns } from './list-runs.js';
import { mayCancel, presentRun } from './present-run.js';
import { type Sight, sightOf, subjectOf } from './run-access.js';
import { runEvent } from './run-events.js';
import type { ResultList, ResultParameters, Run, RunAnswer, RunList, RunParameters } from './run-schemas.js';
import { ACTIVE, AWAITING, ended, type RunRow, STATE, updateRuns } from './run-table.js';

/** Runs, as their requesters, their approvers and administrators see them. */
@Injectable()
export class RunsService {
  constructor(
    private readonly gate: Gate,
    private readonly database: Database,
    private readonly audit: AuditLog,
    private readonly settings: Settings,
  ) {}

  transaction<T>(visit: Visit, mode: TransactionMode, work: (session: Session) => Promise<T>): Promise<T> {
    const execution = executionOf(visit, { task: 'actions' });
    return this.database.transaction(mode, execution, work).catch((error: unknown) => {
      throw explainFailure(error, execution);
    });
  }

  within<T>(
    request: RequestContext,
    mode: TransactionMode,
    work: (session: Session, sight: Sight) => Promise<T>,
  ): Promise<T> {
    return this.gate.enter(request, async (visit) => {
      const sight = await sightOf(visit, this.settings.actions);
      return this.transaction(visit, mode, (session) => work(session, sight));
    });
  }

  list(request: RequestContext, { state, ...asked }: RunParameters): Promise<RunList> {
    const condition = state ? sql`${STATE} = ${state}` : sql`true`;
    return this.within(request, 'READ ONLY', (session, sight) => listRuns(session, sight, asked, condition));
  }

  get(request: RequestContext, id: string): Promise<Run> {
    return this.within(request, 'READ ONLY', async (session, sight) =>
      presentRun(session, sight, await findRun(session, sight, id, 'run')),
    );
  }

  /** The run with its first results. */
  answer(request: RequestContext, id: string, kind: Kind = 'run'): Promise<RunAnswer> {
    return this.within(request, 'ISOLATION LEVEL REPEATABLE READ', async (session, sight) => {
      const run = await findRun(session, sight, id, kind);
      return { ...(await presentRun(session, sight, run)), results: (await this.page(session, sight, run, {})).data };
    });
  }

  results(request: RequestContext, id: string, asked: ResultParameters): Promise<ResultList> {
    return this.within(request, 'READ ONLY', async (session, sight) =>
      this.page(session, sight, await findRun(session, sight, id, 'run'), asked),
    );
  }

  /** Waits for the batch that is under way. No record is done after it answers. */
  cancel(request: RequestContext, id: string, kind: Kind): Promise<Run> {
    return this.within(request, 'READ WRITE', async (session, sight) => {
      const found = await findRun(session, sight, id, kind);
      if (!mayCancel(sight.visit, found)) {
        throw new Problem(403, 'forbidden', 'Only the person who asked, or an administrator, can cancel this.');
      }
      const seconds = subjectOf(sight, found).action?.timeoutSeconds ?? DEFAULTS.timeoutSeconds;
      const patienceMs = Math.ceil(seconds * 1000) + sight.visit.context.limits.statementMs;
      await session.query(sql`SELECT set_config('statement_timeout', ${String(patienceMs)}, true)`);
      const set = sql`${ended('cancelled')}, approval = replace(approval, 'pending', 'cancelled')`;
      const [run] = await updateRuns(session, set, sql`id = ${id} AND (${ACTIVE} OR ${AWAITING})`);
      if (!run) throw new Problem(409, 'already_ended', 'It has already ended.');
      const action = run.approval === 'cancelled' ? 'approval.cancel' : 'action.cancel';
      const event = await runEvent(session, action, run, subjectOf(sight, run).resource, { reason: null });
      await this.audit.record(session, request, event);
      return presentRun(session, sight, run);
    });
  }

  private async page(session: Session, sight: Sight, run: RunRow, asked: ResultParameters): Promise<ResultList> {
    const page = await listResults(session, sight, run, asked);
    const keys = page.data.flatMap(({ key, label }) => (label === null ? [] : key));
    const event = { action: 'record.list', resource: run.resource, keys, details: { run: run.id } } as const;
    if (keys.length > 0) this.audit.recordRead(sight.visit.request, event);
    return page;
  }
}
