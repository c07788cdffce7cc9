import type { HomeQueryable } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import { attempt, Problem } from '../../../../query/problem.js';
import { CALLER_COLUMNS, type CallerRow, type Callers } from '../../../core/access/callers.js';
import type { Visit } from '../../../core/access/gate.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import type { Action } from '../define/definition.js';
import { actionsOn, type BoundAction, findAction } from '../define/find-action.js';
import { actionChanged } from '../define/revision.js';
import type { RunRow } from './run-table.js';

function requesterLostRight(): Problem {
  return new Problem(409, 'requester_not_allowed', 'The person who asked for this action may no longer run it.');
}

/** Whether the action that has the run's name now is not the one that was asked for. */
export function isOutdated({ revision }: RunRow, action: Action | undefined): boolean {
  return revision !== (action?.simple?.revision ?? null) || action?.simple?.fault !== undefined;
}

/** A run's action, as long as it is the one that was asked for, and the requester, whose visit this is, may run it. */
export function stillRunnable(actions: readonly Action[], visit: Visit, run: RunRow): BoundAction {
  const resource = visit.context.catalog.resources.get(run.resource);
  const action = resource && actionsOn(actions, resource).find(({ name }) => name === run.action);
  if (isOutdated(run, action)) {
    const how = action?.simple?.fault ? 'no longer fits the database' : `has been ${action ? 'changed' : 'deleted'}`;
    throw actionChanged(`Since it was asked for, the action ${how}.`, 'It has to be asked for again.');
  }
  const subject = attempt(() => findAction(actions, visit, run));
  if (!subject) throw requesterLostRight();
  return subject;
}

/** The request that started a run, with its user as they are now. */
export async function asRequester(
  home: HomeQueryable,
  callers: Callers,
  run: RunRow,
  signal: AbortSignal,
): Promise<RequestContext> {
  const [row] = await home.query<CallerRow>(sql`
    SELECT ${CALLER_COLUMNS} FROM backroom.users u WHERE u.id = ${run.requester_id} AND u.disabled_at IS NULL`);
  if (!row) throw requesterLostRight();
  const credential = run.credential ?? undefined;
  return {
    caller: callers.admit(row),
    credential,
    requestId: run.request_id,
    address: run.address ?? undefined,
    signal,
  };
}
