import { Injectable } from '@nestjs/common';
import { labelOf } from '../../../catalog/draft/words.js';
import type { Resource } from '../../../catalog/model.js';
import { isoTime, sql } from '../../../db/sql.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import { keyCondition } from '../../core/reader/planning/record-keys.js';
import { Reader } from '../../core/reader/reader.js';
import { ADMIN_ROLE } from '../../core/roles/role.js';
import { ActionTargets } from '../../core/targets/action-targets.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { actionsOn, approves, runnableActions } from '../actions/define/find-action.js';
import { AWAITING, type RunRow } from '../actions/runs/run-table.js';
import { RunsService } from '../actions/runs/runs.service.js';
import { actionsInForce } from '../actions/simple/in-force.js';
import type { WaitingRequest } from './approval-schemas.js';

type Row = Pick<RunRow, 'id' | 'action' | 'revision' | 'requester_id' | 'requester' | 'created_at'>;

const MOST = 25;

/** Tells those who could ask for an action, or approve it, that a colleague has already asked for it on a record. */
@Injectable()
export class WaitingRequestsService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly runs: RunsService,
    private readonly targets: ActionTargets,
    private readonly settings: ActionSettings,
  ) {}

  list(request: RequestContext, name: string, key: string): Promise<WaitingRequest[]> {
    return this.gate.enterResource(request, name, async (visit, resource) => {
      await this.reader.lookup(visit, resource, key, []);
      return this.on(visit, resource, key);
    });
  }

  /** For a record that the visit has looked up. */
  async on(visit: Visit, resource: Resource, key: string): Promise<WaitingRequest[]> {
    const actions = actionsInForce(visit, this.settings);
    const runnable = runnableActions(actions, visit, resource);
    const known = actionsOn(actions, resource).filter(
      (action) => action.approval && (runnable.includes(action) || approves(visit, resource, action)),
    );
    if (known.length === 0) return [];
    const record = (await this.reader.listing(visit, resource, { fields: [] })).narrowed(keyCondition(resource, key));
    const rows = await this.runs.transaction(visit, 'READ ONLY', async (session) =>
      session.query<Row>(sql`
          SELECT id, action, revision, requester_id, requester, ${isoTime('created_at')} AS created_at
          FROM backroom.action_runs r
          WHERE ${AWAITING} AND resource = ${resource.name} AND action = ANY(${known.map((action) => action.name)})
            AND id IN ${await this.targets.runsAwaiting(session, visit, record)}
          ORDER BY r.created_at LIMIT ${MOST}`),
    );
    const { caller } = visit.request;
    return rows.flatMap(({ id, action, revision, requester_id, requester, created_at }) => {
      const asked = known.find(({ name, simple }) => name === action && (simple?.revision ?? null) === revision);
      // A request for an action that has changed since will never run, so it is in nobody's way.
      if (!asked) return [];
      const mayOpen = caller.role === ADMIN_ROLE || requester_id === caller.id || approves(visit, resource, asked);
      return {
        id: mayOpen ? id : null,
        action,
        label: asked.label ?? labelOf(action),
        requested_by: { id: requester_id, email: requester },
        created_at,
      };
    });
  }
}
