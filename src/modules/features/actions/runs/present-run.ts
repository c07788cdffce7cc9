import { labelOf } from '../../../../catalog/draft/words.js';
import type { Resource } from '../../../../catalog/model.js';
import type { HomeSession } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import type { Visit } from '../../../core/access/gate.js';
import { mayApprove } from '../../../core/access/rights.js';
import { keyFrom } from '../../../core/reader/planning/record-keys.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';
import { approvalOf } from '../define/definition.js';
import { describeForm, describeSets } from '../define/describe-actions.js';
import { approves } from '../define/find-action.js';
import { shownForm } from '../define/shown-form.js';
import { linksOf } from './form-links.js';
import { isOutdated } from './requester.js';
import { visibleTargets, type RunAccess, subjectOf } from './run-access.js';
import type { Run } from './run-schemas.js';
import { pendingOf, type RunRow } from './run-table.js';

/** What a run says of its records, of those that the caller may see. */
async function summarizeTargets(
  session: HomeSession,
  { visit, targets }: RunAccess,
  run: RunRow,
  resource?: Resource,
): Promise<Pick<Run, 'counts' | 'first_key'>> {
  const { total, succeeded, refused, skipped, failed } = run;
  const keyOf = (parts?: readonly string[] | null): string | null =>
    resource && parts ? keyFrom(resource, parts) : null;
  const where = visibleTargets(visit, run, resource);
  if (!resource || !where) {
    const counts = { total, pending: pendingOf(run), succeeded, refused, skipped, failed };
    return { counts, first_key: keyOf(run.first_key) };
  }
  // Arrays compare by their first element, so the least of these is the first target's padded number, then its key.
  const groups = await session.query<{ status: keyof Run['counts']; count: number; first: string[] }>(sql`
    SELECT coalesce(target.status, 'pending') AS status, count(*)::integer,
           min(lpad(target.n::text, 10, '0') || target.key) AS first
    FROM ${await targets.matching(session, visit, run.id, resource, where)} target GROUP BY 1 ORDER BY min(target.n)`);
  const counts = { total: 0, pending: 0, succeeded: 0, refused: 0, skipped: 0, failed: 0 };
  for (const { status, count } of groups) [counts[status], counts.total] = [count, counts.total + count];
  return { counts, first_key: keyOf(groups[0]?.first.slice(1)) };
}

export function mayCancel({ request: { caller } }: Visit, run: RunRow): boolean {
  return run.requester_id === caller.id || caller.role === ADMIN_ROLE;
}

/** A run, as far as the caller may see. */
export async function presentRun(session: HomeSession, access: RunAccess, run: RunRow): Promise<Run> {
  const { visit } = access;
  const { resource, action } = subjectOf(access, run);
  const form = describeForm(resource && action && shownForm(action, resource, visit.context), visit.context);
  const input = {
    ...run.input,
    ...(await linksOf(access.targets.labeller(session, visit), visit, action?.form, run.input)),
  };
  const isOthers = run.requester_id !== visit.request.caller.id;
  const isApprover = resource && (action ? approves(visit, resource, action) : mayApprove(visit, resource, run.action));
  const mayDecide = run.approval === 'pending' && isOthers && isApprover;
  const outdated = isOutdated(run, action);
  return {
    id: run.id,
    resource: run.resource,
    action: run.action,
    label: action?.label ?? labelOf(run.action),
    dangerous: action?.dangerous ?? false,
    state: run.state,
    error: run.error,
    requested_by: { id: run.requester_id, email: run.requester },
    reason: run.reason,
    form,
    input: Object.fromEntries(form.map(({ name }) => [name, input[name] ?? null])),
    ...(outdated && { outdated }),
    sets: resource && describeSets(run.sets ?? undefined, resource, visit.context),
    ...(await summarizeTargets(session, access, run, resource)),
    approval: run.approval && {
      state: run.approval,
      rule: (action && approvalOf(action)?.description) ?? null,
      expires_at: run.expires_at as string,
      decided_by: run.decider_id === null ? null : { id: run.decider_id, email: run.decider as string },
      decided_at: run.decided_at,
      comment: run.comment,
    },
    can: [
      ...(mayDecide && !outdated ? (['approve'] as const) : []),
      ...(mayDecide ? (['reject'] as const) : []),
      ...(run.finished_at === null && mayCancel(visit, run) ? (['cancel'] as const) : []),
    ],
    created_at: run.created_at,
    finished_at: run.finished_at,
  };
}
