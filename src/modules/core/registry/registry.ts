import { Injectable } from '@nestjs/common';
import { Home } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Callers } from '../access/callers.js';
import { executionOf, Gate, type Visit } from '../access/gate.js';
import type { AuditEvent } from '../audit/audit-event.js';
import { AuditLog } from '../audit/audit-log.js';
import { DefinitionCache } from '../definitions/definition-cache.js';
import { readStamp, writeDefinition } from '../definitions/definition-table.js';
import { earlierOutcome, once } from '../saves/idempotency.js';
import { Contents, isAdministrator } from './contents.js';
import { brokenBy } from './dependents.js';
import type { Change, Kind, Omission } from './kind.js';
import { type Plan, planChanges, type Proposal } from './plan.js';
import { hasDependents, refusalOf } from './refusals.js';
import { type Stage, Trials } from './trials.js';
import { addVersions, lockRegistry } from './version-table.js';

/** Says what to change. It is asked again if someone else changes the registry meanwhile. */
export type Propose = (contents: Contents, visit: Visit) => readonly Proposal[] | Promise<readonly Proposal[]>;

export interface ChangeOptions {
  /** Refuses the faults that an entry had already, too. */
  readonly strict?: boolean;
  /** Goes ahead though other entries would break. For administrators. */
  readonly force?: boolean;
  /** The id of the change that this one takes back. */
  readonly undoes?: string;
  /** Leaves what follows a change, such as starting builds, to the running instances. */
  readonly skipUpkeep?: boolean;
  /** Sees each plan first, and may refuse it in its own words. */
  readonly review?: (plan: Plan) => Promise<void> | void;
}

const MOST_ATTEMPTS = 10;

class Overtaken extends Error {}

function eventOf({ kind, name, before, after }: Change, details: object): AuditEvent {
  const { resource, label } = kind.identify(after ?? before ?? {});
  const action = `${kind.noun}.${before ? (after ? 'update' : 'delete') : 'create'}` as const;
  return { action, resource, before, after, details: { [kind.noun]: name, label, ...details } };
}

/** Holds everything that configures an installation, and is the way to change it. */
@Injectable()
export class Registry {
  private readonly registered: Kind[] = [];
  private retries: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly gate: Gate,
    private readonly callers: Callers,
    private readonly home: Home,
    private readonly audit: AuditLog,
    private readonly trials: Trials,
    private readonly cache: DefinitionCache,
  ) {}

  get kinds(): readonly Kind[] {
    return this.registered;
  }

  /** A feature calls this as it is constructed. */
  register<Definition extends object>(kind: Kind<Definition>): void {
    this.registered.push(kind);
    this.registered.sort((a, b) => a.order - b.order);
  }

  /** Runs `work` on the registry as it is now. */
  read<T>(request: RequestContext, work: (stage: Stage) => T | Promise<T>): Promise<T> {
    return this.enter(request, async (visit, contents) => work(await this.trials.stage(visit, contents)));
  }

  /** The parts of stored entries that no definition holds, and that so cannot be moved. For administrators. */
  async omissions(): Promise<Omission[]> {
    const all: Omission[] = [];
    for (const { name: kind, table } of this.kinds)
      all.push(...((await table?.omissions?.(this.home)) ?? []).map((omission) => ({ kind, ...omission })));
    return all;
  }

  /** Like `read`, for work that has entered the gate already. */
  async stageOf(visit: Visit): Promise<Stage> {
    for (;;) {
      const contents = await Contents.read(this.home, this.kinds, visit, await readStamp(this.home));
      if (contents) return this.trials.stage(visit, contents);
    }
  }

  /** Like `plan`, for work that has entered the gate already. */
  async planIn(visit: Visit, proposals: readonly Proposal[]): Promise<Plan> {
    return planChanges(this.trials, visit, (await this.stageOf(visit)).contents, proposals, false);
  }

  /** What these changes would break, whether or not they are sound themselves. */
  async tryOut(visit: Visit, changes: readonly Change[]): Promise<Pick<Plan, 'before' | 'after' | 'broken'>> {
    const before = await this.stageOf(visit);
    const after = await this.trials.stage(
      visit,
      before.contents.with(changes),
      new Set(changes.map(({ kind }) => kind)),
    );
    return { before, after, broken: await brokenBy(changes, before, after) };
  }

  /** What `change` would do. */
  plan(request: RequestContext, propose: Propose, { strict = false }: ChangeOptions = {}): Promise<Plan> {
    return this.enter(request, async (visit, contents) =>
      planChanges(this.trials, visit, contents, await propose(contents, visit), strict),
    );
  }

  /**
   * Makes all of the changes or none. Gives the change's id, or null if nothing had to change. The checks hold no
   * connection, since they may ask a source, and so they are made again if another change commits first.
   */
  async change(request: RequestContext, propose: Propose, options: ChangeOptions = {}): Promise<string | null> {
    for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
      const run = (): Promise<string | null> => this.tryChange(request, propose, options);
      // Those who were overtaken take turns, or they would go on overtaking each other.
      const outcome = attempt === 1 ? run() : this.retries.then(run);
      if (attempt > 1) this.retries = outcome.catch(() => undefined);
      try {
        return await outcome;
      } catch (error) {
        if (!(error instanceof Overtaken)) throw error;
      }
    }
    throw new Problem(409, 'conflict', 'Others are changing the configuration at the same moment.', {
      hint: 'Nothing was saved. Try again.',
    });
  }

  private async tryChange(request: RequestContext, propose: Propose, options: ChangeOptions): Promise<string | null> {
    const plan = await this.plan(request, propose, options).catch((error: unknown) => error as Error);
    // After the plan, which would fail if a first try of this request committed while it was being made.
    const earlier = await earlierOutcome(this.home, request);
    if (earlier) return earlier.outcome as string;
    if (plan instanceof Error) throw plan;
    await options.review?.(plan);
    const [fault, ...faults] = plan.faults;
    if (fault) throw refusalOf([fault, ...faults]);
    const { visit } = plan.before.own;
    if (plan.broken.length > 0 && !(options.force && isAdministrator(visit))) throw hasDependents(plan.broken, visit);
    return plan.changes.length === 0 ? null : this.commit(request, plan, options);
  }

  /** The visit's segments and catalog are of the same moment as the contents. */
  private async enter<T>(request: RequestContext, work: (visit: Visit, contents: Contents) => Promise<T>): Promise<T> {
    this.callers.takeStamp(request.caller);
    for (;;) {
      const stamp = await readStamp(this.home);
      const done = await this.gate.enterWithLatestSchema(request, async (visit) => {
        const contents = await Contents.read(this.home, this.kinds, visit, stamp);
        return contents && { result: await work(visit, contents) };
      });
      if (done) return done.result;
    }
  }

  private async commit(request: RequestContext, { changes, after }: Plan, options: ChangeOptions): Promise<string> {
    const execution = executionOf(after.own.visit, { task: 'define' });
    const id = await this.home.transaction('READ WRITE', execution, (transaction) =>
      once(transaction, request, async () => {
        await lockRegistry(transaction);
        if ((await readStamp(transaction)) !== after.contents.stamp) throw new Overtaken();
        for (const change of changes) {
          const { kind, name } = change;
          await (kind.table?.write(transaction, change, after.own) ??
            writeDefinition(transaction, kind.name, name, change.after));
        }
        const { undoes } = options;
        const change = await addVersions(transaction, request.caller, changes, undoes);
        const events = changes.map((one) => eventOf(one, { change, undoes }));
        await this.audit.record(transaction, request, events);
        return change;
      }),
    );
    await this.cache.load();
    if (options.skipUpkeep) return id;
    for (const kind of new Set(changes.map((change) => change.kind))) await kind.table?.afterCommit?.();
    return id;
  }
}
