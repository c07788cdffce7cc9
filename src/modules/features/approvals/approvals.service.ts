import { Injectable } from '@nestjs/common';
import { allOf, not } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import type { HomeSession } from '../../../db/home.js';
import { type Sql, sql } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';
import { Callers } from '../../core/access/callers.js';
import { readableResources, visitOf } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { once } from '../../core/saves/idempotency.js';
import { Writer } from '../../core/writer/writer.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { actionsOn, approves, watchedBy } from '../actions/define/find-action.js';
import { findRun, listRuns } from '../actions/runs/list-runs.js';
import { asRequester, stillRunnable } from '../actions/runs/requester.js';
import { visibleTargets, type RunAccess, subjectOf } from '../actions/runs/run-access.js';
import { runEvent } from '../actions/runs/run-events.js';
import type { RunAnswer } from '../actions/runs/run-schemas.js';
import { APPROVAL, AWAITING, ended, type RunRow, updateRuns } from '../actions/runs/run-table.js';
import { Runner } from '../actions/runs/runner.js';
import { RunsService } from '../actions/runs/runs.service.js';
import type { ApprovalList, ApprovalParameters } from './approval-schemas.js';

const VERDICTS: Readonly<Record<'approve' | 'reject', Sql>> = {
  approve: sql`approval = 'approved', state = 'queued'`,
  reject: sql`approval = 'rejected', ${ended('rejected')}`,
};

function isApprover({ visit, actions }: RunAccess): boolean {
  return readableResources(visit.context).some((resource) =>
    actionsOn(actions, resource).some((action) => action.approval && approves(visit, resource, action)),
  );
}

/** Lists, approves and rejects requests for approval. */
@Injectable()
export class ApprovalsService {
  constructor(
    private readonly runs: RunsService,
    private readonly runner: Runner,
    private readonly callers: Callers,
    private readonly writer: Writer,
    private readonly audit: AuditLog,
  ) {}

  list(request: RequestContext, { state, ...asked }: ApprovalParameters): Promise<ApprovalList> {
    const inState = state === 'pending' ? AWAITING : sql`${APPROVAL} = coalesce(${state ?? null}, ${APPROVAL})`;
    return this.runs.within(request, 'READ ONLY', async (session, access) => {
      const { data, meta } = await listRuns(session, access, asked, sql`r.approval IS NOT NULL AND ${inState}`);
      const [waiting] = await session.query<{ count: number }>(sql`
        SELECT count(*)::integer FROM backroom.action_runs r
        WHERE ${AWAITING} AND r.requester_id <> ${request.caller.id} AND ${access.visible}`);
      const pending = waiting?.count ?? 0;
      // A request can outlast its action's need for approval, and somebody has to end it.
      return { data, meta: { ...meta, pending, approver: pending > 0 || isApprover(access) } };
    });
  }

  async decide(
    request: RequestContext,
    id: string,
    verdict: 'approve' | 'reject',
    comment?: string,
  ): Promise<RunAnswer> {
    const { caller } = request;
    await this.runs.within(
      request,
      'READ WRITE',
      (session, access) =>
        once(session, request, async () => {
          const found = await findRun(session, access, id, 'approval');
          if (found.requester_id === caller.id) {
            throw new Problem(403, 'own_request', 'Someone else has to decide on your request.', {
              hint: 'You can cancel it.',
            });
          }
          const by = sql`decider_id = ${caller.id}, decider = ${caller.email}, decided_at = now(), comment = ${comment || null}`;
          // Of two decisions at once, the second waits for this row and then finds it no longer pending.
          const [run] = await updateRuns(session, sql`${VERDICTS[verdict]}, ${by}`, sql`id = ${id} AND ${AWAITING}`);
          if (!run) {
            const { approval: state } = await findRun(session, access, id, 'approval');
            throw new Problem(409, 'not_pending', `The request is already ${state}.`, { state });
          }
          if (verdict === 'approve') await this.checkApproval(session, access, run);
          const more = { reason: run.comment, details: { requested_by: run.requester } };
          const event = await runEvent(session, `approval.${verdict}`, run, subjectOf(access, run).resource, more);
          await this.audit.record(session, request, event);
        }),
      id,
    );
    await this.runner.launch(id);
    return this.runs.answer(request, id);
  }

  /** Checks that the requester may still run the action, and that it covers no record which the approver cannot see. */
  private async checkApproval(
    session: HomeSession,
    { visit, actions, targets }: RunAccess,
    run: RunRow,
  ): Promise<void> {
    const request = await asRequester(session, this.callers, run, visit.request.signal);
    const requester = visitOf(request, await this.callers.roleOf(request.caller), visit.segments, visit.definitions);
    const subject = stillRunnable(actions, requester, run);
    this.writer.requireWritable(subject.resource);
    const seen = visibleTargets(visit, run, subject.resource);
    if (!seen) return;
    const unseen = allOf([scopeOf(subject.resource, requester.context), not(seen)]);
    await visit.segments.settle();
    if (!(await targets.any(session, visit, run.id, watchedBy(subject), unseen))) return;
    throw new Problem(403, 'out_of_scope', 'The request also covers records that you may not see.', {
      hint: 'Someone who can see them all has to approve it.',
    });
  }
}
