import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { allOf, ALWAYS, NEVER, not, type Predicate } from '../../../catalog/resolve/predicate.js';
import { Home, type HomeSession } from '../../../db/home.js';
import { waitingForOwnLocks } from '../../../db/own-locks.js';
import { limitExceeded } from '../../../query/limits.js';
import { attempt, Problem, quote } from '../../../query/problem.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import type { Listing } from '../../core/reader/listing.js';
import { amongKeys } from '../../core/reader/planning/record-keys.js';
import { Reader } from '../../core/reader/reader.js';
import { ActionTargets } from '../../core/targets/action-targets.js';
import { Writer } from '../../core/writer/writer.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { ActionRequest, Preview } from './define/action-schemas.js';
import { ActionSettings } from './define/action-settings.js';
import { checkInput } from './define/check-input.js';
import { applicable, needingApproval } from './define/conditions.js';
import { approvalOf, DEFAULTS } from './define/definition.js';
import { describeAction } from './define/describe-actions.js';
import { type ActionName, type BoundAction, findAction } from './define/find-action.js';
import { actionChanged } from './define/revision.js';
import { claimFiles, withFiles } from './runs/form-files.js';
import { prepareLinks, requireLinks } from './runs/form-links.js';
import { freeze, requireAtMost } from './runs/freeze.js';
import { earlierRun, type Idempotency, idempotencyOf } from './runs/idempotency.js';
import { runEvent } from './runs/run-events.js';
import type { RunAnswer } from './runs/run-schemas.js';
import { insertRun, openRun } from './runs/run-table.js';
import { Runner } from './runs/runner.js';
import { RunsService } from './runs/runs.service.js';
import { actionsInForce } from './simple/in-force.js';

function checkLength({ context: { limits } }: Visit, name: string, keys: readonly string[]): void {
  if (keys.length <= limits.values) return;
  throw limitExceeded('values', `${quote(name)} holds ${limits.values} keys at most.`, `/${name}`);
}

function checkRevision({ context }: Visit, { resource, action }: BoundAction, { revision }: ActionRequest): void {
  if (revision === undefined || revision === describeAction(action, resource, context).revision) return;
  throw actionChanged('The action was changed after you opened it. Nothing was done.', 'Check it, and try again.');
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
    private readonly targets: ActionTargets,
    private readonly audit: AuditLog,
    private readonly settings: ActionSettings,
    private readonly home: Home,
  ) {}

  preview(request: RequestContext, named: ActionName, body: ActionRequest): Promise<Preview> {
    return this.gate.enter(request, async (visit) => {
      const subject = findAction(actionsInForce(visit, this.settings), visit, named);
      const { resource, action } = subject;
      this.writer.requireWritable(resource);
      const filling = { ...named, user: request.caller.id, form: action.form };
      const given = await withFiles(this.home, filling, body.input).catch((error: unknown) => {
        if (!(error instanceof Problem)) throw error;
      });
      const input = given && attempt(() => checkInput(action.form, given));
      const isKnown = input !== undefined || typeof approvalOf(action)?.when !== 'function';
      const sensitive = isKnown ? needingApproval(visit, subject, input ?? {}) : NEVER;
      const applies = applicable(visit, subject);
      const chosen = await this.choose(visit, resource, body);
      const details = { action: action.name, query: body.query };
      return chosen.countParts({ task: 'actions', details }, async (count) => {
        const targets = await count(applies);
        requireAtMost(subject, targets);
        const isNeeded = sensitive !== NEVER && (await count(allOf([applies, sensitive]), 1)) > 0;
        return {
          count: targets,
          not_applicable: action.when ? (await count(ALWAYS)) - targets : 0,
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

  /** The records that a request chose, of those that the caller can see. */
  private async choose(
    visit: Visit,
    resource: Resource,
    { keys = [], query, except = [] }: ActionRequest,
  ): Promise<Listing> {
    checkLength(visit, 'keys', keys);
    checkLength(visit, 'except', except);
    if (!query) return this.reader.listingByKeys(visit, resource, keys);
    const listing = await this.reader.listing(visit, resource, query, '/query');
    const keyed = resource.key.flatMap((field): Predicate[] =>
      field.nullable ? [{ kind: 'present', subject: { field } }] : [],
    );
    const spared = except.length > 0 ? [not(amongKeys(resource, except, '/except'))] : [];
    return listing.narrowed(...spared, ...keyed);
  }

  private async open(visit: Visit, named: ActionName, body: ActionRequest, tried: Idempotency): Promise<string> {
    const { request } = visit;
    const subject = findAction(actionsInForce(visit, this.settings), visit, named);
    const { resource, action } = subject;
    this.writer.requireWritable(resource);
    const find = (session: HomeSession): Promise<string | undefined> => earlierRun(session, request.caller.id, tried);
    const earlier = tried.key && (await this.runs.transaction(visit, 'READ ONLY', find));
    if (earlier) return earlier;
    checkRevision(visit, subject, body);

    const filling = { ...named, user: request.caller.id, form: action.form };
    const input = checkInput(action.form, await withFiles(this.home, filling, body.input));
    const conditions = { applies: applicable(visit, subject), sensitive: needingApproval(visit, subject, input) };
    const chosen = await this.choose(visit, resource, body);
    await prepareLinks(visit, action.form);
    return this.runs.transaction(visit, 'READ WRITE', async (session) => {
      // If a concurrent request has the same idempotency key, this insert waits to see whether that one commits.
      const id = await waitingForOwnLocks(session, () =>
        insertRun(session, request, {
          ...named,
          input,
          reason: body.reason,
          simple: action.simple,
          ...tried,
        }),
      );
      if (id === undefined) return (await find(session)) as string;
      await claimFiles(session, filling, input, id);
      await requireLinks(this.targets.labeller(session, visit), visit, action.form, input);
      const frozen = await freeze(this.targets, session, visit, id, { ...subject, ...conditions, chosen }, body);
      const hours = approvalOf(action)?.expiresInHours ?? DEFAULTS.expiresInHours;
      const run = await openRun(session, id, frozen.count, frozen.skipped, frozen.needsApproval ? hours : null);
      const details = { input, count: frozen.count, query: body.query, except: body.except };
      const kind = frozen.needsApproval ? 'approval.request' : 'action.start';
      await this.audit.record(session, request, await runEvent(session, kind, run, resource, { details }));
      return id;
    });
  }
}
