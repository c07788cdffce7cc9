import { Injectable } from '@nestjs/common';
import { NEVER } from '../../../catalog/resolve/predicate.js';
import type { Session } from '../../../db/database.js';
import { attempt } from '../../../query/problem.js';
import { compileCount } from '../../../stores/postgres/compile/count.js';
import type { Selection } from '../../../stores/query-engine.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { Reader } from '../../core/reader/reader.js';
import { Writer } from '../../core/writer/writer.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { chooseTargets, narrowed } from './choose-targets.js';
import type { ActionRequest, Preview } from './define/action-schemas.js';
import { checkInput } from './define/check-input.js';
import { applicable, needingApproval } from './define/conditions.js';
import { approvalOf, DEFAULTS } from './define/definition.js';
import { type ActionName, findAction } from './define/find-action.js';
import { prepareLinks, requireLinks } from './runs/form-links.js';
import { freeze, requireAtMost } from './runs/freeze.js';
import { earlierRun, type Idempotency, idempotencyOf } from './runs/idempotency.js';
import { runEvent } from './runs/run-events.js';
import type { RunAnswer } from './runs/run-schemas.js';
import { insertRun, openRun } from './runs/run-table.js';
import { Runner } from './runs/runner.js';
import { RunsService } from './runs/runs.service.js';

async function count(session: Session, selection: Selection, cap?: number): Promise<number> {
  return Number((await session.text(compileCount(selection, cap)))[0]?.[0]);
}

/** Turns a request for an action into a run. */
@Injectable()
export class ActionsService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly writer: Writer,
    private readonly runs: RunsService,
    private readonly runner: Runner,
    private readonly audit: AuditLog,
    private readonly settings: Settings,
  ) {}

  preview(request: RequestContext, named: ActionName, body: ActionRequest): Promise<Preview> {
    return this.gate.enter(request, async (visit) => {
      const subject = findAction(this.settings.actions, visit, named);
      const { resource, action } = subject;
      this.writer.requireWritable();
      const input = attempt(() => checkInput(action.form, body.input));
      const isKnown = input !== undefined || typeof approvalOf(action)?.when !== 'function';
      const sensitive = isKnown ? needingApproval(visit, subject, input ?? {}) : NEVER;
      const applies = applicable(visit, subject);
      const chosen = await chooseTargets(this.reader, visit, resource, body);
      const details = { action: action.name, query: body.query };
      this.audit.recordRead(request, { action: 'record.count', resource: resource.name, details });
      return this.runs.transaction(visit, 'ISOLATION LEVEL REPEATABLE READ', async (session) => {
        const targets = await count(session, narrowed(chosen, applies));
        requireAtMost(subject, targets);
        const isNeeded = sensitive !== NEVER && (await count(session, narrowed(chosen, applies, sensitive), 1)) > 0;
        return {
          count: targets,
          not_applicable: action.when ? (await count(session, chosen)) - targets : 0,
          needs_approval: isKnown ? isNeeded : null,
        };
      });
    });
  }

  /** Starts an action, or asks for its approval. The answer waits for a small run to end. */
  async start(request: RequestContext, named: ActionName, body: ActionRequest, key?: string): Promise<RunAnswer> {
    const id = await this.gate.enter(request, (visit) =>
      this.open(visit, named, body, idempotencyOf(key, named, body)),
    );
    await this.runner.launch(id);
    return this.runs.answer(request, id);
  }

  private async open(visit: Visit, named: ActionName, body: ActionRequest, tried: Idempotency): Promise<string> {
    const { request } = visit;
    const subject = findAction(this.settings.actions, visit, named);
    const { resource, action } = subject;
    this.writer.requireWritable();
    const find = (session: Session): Promise<string | undefined> => earlierRun(session, request.caller.id, tried);
    const earlier = tried.key && (await this.runs.transaction(visit, 'READ ONLY', find));
    if (earlier) return earlier;

    const input = checkInput(action.form, body.input);
    const conditions = { applies: applicable(visit, subject), sensitive: needingApproval(visit, subject, input) };
    const chosen = await chooseTargets(this.reader, visit, resource, body);
    await prepareLinks(visit, action.form);
    return this.runs.transaction(visit, 'READ WRITE', async (session) => {
      // A twin of this request that is under way holds the key, so this waits to see whether it commits.
      const id = await insertRun(session, request, { ...named, input, reason: body.reason, ...tried });
      if (id === undefined) return (await find(session)) as string;
      await requireLinks(session, visit, action.form, input);
      const frozen = await freeze(session, id, { ...subject, ...conditions, chosen }, body);
      const hours = approvalOf(action)?.expiresInHours ?? DEFAULTS.expiresInHours;
      const run = await openRun(session, id, frozen.count, frozen.skipped, frozen.needsApproval ? hours : null);
      const details = { input, count: frozen.count, query: body.query, except: body.except };
      const kind = frozen.needsApproval ? 'approval.request' : 'action.start';
      await this.audit.record(session, request, await runEvent(session, kind, run, resource, { details }));
      return id;
    });
  }
}
