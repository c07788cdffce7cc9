import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import type { ResolveContext } from '../../../catalog/resolve/context.js';
import type { MaskedCondition } from '../../../catalog/resolve/masked.js';
import { sourceApart } from '../../../catalog/sources.js';
import type { Execution } from '../../../db/database.js';
import { isSchemaMismatch } from '../../../db/errors.js';
import type { Limits } from '../../../query/limits.js';
import { didYouMean, Problem, quote } from '../../../query/problem.js';
import { StaleDirectory } from '../../../segments/definitions/directory.js';
import { RequestSegments } from '../../../segments/request-segments.js';
import { Segments } from '../../../segments/segments.js';
import { ConcurrencyLimiter } from '../../platform/http/concurrency-limiter.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { Settings } from '../../platform/settings/settings.js';
import { CatalogService } from '../catalog/catalog.service.js';
import { mayBeStale } from '../catalog/stale-catalog.js';
import type { Role } from '../roles/role.js';
import { Callers } from './callers.js';
import { type Grants, grantsOf } from './grants.js';
import { DefinitionCache } from '../definitions/definition-cache.js';
import type { Definitions } from '../definitions/definitions.js';

/** One caller's view of the data, for the length of one piece of work. */
export interface Visit {
  readonly request: RequestContext;
  readonly context: ResolveContext;
  readonly segments: RequestSegments;
  readonly grants: Grants;
  /** The stored layouts, simple actions and the like. */
  readonly definitions: Definitions;
}

const MOST_ATTEMPTS = 4;

export function readableResources({ catalog, policy }: ResolveContext): Resource[] {
  return [...catalog.resources.values()].filter((resource) => policy.canRead(resource));
}

/**
 * Finds a resource by name. One that the caller may not read is reported as unknown. Pass `pointer` if the name came in
 * the body: the status is then 400 instead of 404.
 */
export function resourceNamed(name: string, context: ResolveContext, pointer?: string): Resource {
  const resource = context.catalog.resources.get(name);
  if (resource && context.policy.canRead(resource)) return resource;
  const hint = didYouMean(
    name,
    readableResources(context).map((other) => other.name),
  );
  throw new Problem(pointer ? 400 : 404, 'unknown_resource', `There is no resource ${quote(name)}.`, { pointer, hint });
}

export function executionOf({ request, context }: Visit, tags: Execution['tags']): Execution {
  return {
    timeoutMs: context.limits.statementMs,
    mostBytes: context.limits.pageBytes,
    signal: request.signal,
    share: request.caller.id,
    tags: { ...tags, request: request.requestId },
  };
}

/** For `Gate`, and for `backroom check`, which runs without an application and fetches no rows. */
export function visitOf(
  request: RequestContext,
  role: Role,
  segments: RequestSegments,
  definitions: Definitions,
): Visit {
  const { catalog, limits } = segments.directory;
  const grants = grantsOf(role, catalog);
  const context: ResolveContext = {
    catalog,
    limits,
    policy: grants.policy,
    caller: request.caller,
    now: new Date(),
    timeZone: 'UTC',
    segment: segments.condition,
    crossed: 0,
    expanding: [],
  };
  return { request, context, segments, grants, definitions };
}

/** Turns a signed-in request into a `Visit`, which the reader and the writer need before they touch any row. */
@Injectable()
export class Gate {
  /** A feature that shows saved filters adds a function here, which finds the masked conditions that a caller sees. */
  readonly maskedConditionFinders: ((visit: Visit) => Promise<MaskedCondition[]>)[] = [];
  /** Set by the feature that keeps layouts. */
  layoutsOf?: (definitions: Definitions, role: string) => ResolveContext['layouts'];
  private readonly limiter: ConcurrencyLimiter;

  constructor(
    private readonly catalog: CatalogService,
    private readonly segments: Segments,
    private readonly callers: Callers,
    private readonly definitions: DefinitionCache,
    { poolSize, limits }: Settings,
  ) {
    const perUser = Math.ceil(poolSize / 4);
    const refusal = (): Problem =>
      new Problem(429, 'too_many_requests', `You have ${perUser} queries running, and more waiting for them.`, {
        hint: 'Let them finish, then try again.',
      });
    this.limiter = new ConcurrencyLimiter({ perUser, waitMs: limits.statementMs, refusal });
  }

  /**
   * Runs `work` with a `Visit`, within the caller's limit on concurrent queries. If `work` fails because the schema or
   * a segment changed meanwhile, it is run again, so it must not commit anything before it fails.
   */
  enter<T>(request: RequestContext, work: (visit: Visit) => T | Promise<T>): Promise<T> {
    return this.limiter.run(request, () => this.visit(request, work));
  }

  /** Like `enter`, for work on the resource that a route names. */
  enterResource<T>(
    request: RequestContext,
    name: string,
    work: (visit: Visit, resource: Resource) => T | Promise<T>,
  ): Promise<T> {
    const onResource = (visit: Visit): T | Promise<T> => work(visit, resourceNamed(name, visit.context));
    return this.limiter.run(request, () => this.visit(request, onResource), this.laneOf(name));
  }

  /**
   * Runs one part of a visit's work so that it can fail, or be given up, without the others. It opens its own segments,
   * and is run again by itself if the schema changed under it.
   */
  async branch<T>(
    trunk: Visit,
    { signal, ...limits }: { readonly signal?: AbortSignal } & Partial<Limits>,
    work: (visit: Visit) => Promise<T>,
  ): Promise<T> {
    const request = { ...trunk.request, signal: signal ?? trunk.request.signal };
    const limited = (visit: Visit): Promise<T> =>
      work({ ...visit, context: { ...visit.context, limits: { ...visit.context.limits, ...limits } } });
    const segments = new RequestSegments(trunk.segments.directory, this.segments.synchronizer, request.signal);
    const visit = { ...trunk, request, segments, context: { ...trunk.context, segment: segments.condition } };
    try {
      return await this.withMaskedConditions(visit, limited);
    } catch (error) {
      if (!(await this.wasOvertaken(visit, error))) throw error;
      return this.visit(request, limited);
    }
  }

  /** The limiter's lane for work on a resource. A source apart has a pool of its own, and so a lane of its own. */
  laneOf(name: string): string | undefined {
    const resource = this.catalog.current.resources.get(name);
    return resource && sourceApart(resource);
  }

  private async visit<T>(request: RequestContext, work: (visit: Visit) => T | Promise<T>): Promise<T> {
    const role = await this.callers.roleOf(request.caller);
    const definitions = await this.definitions.load(this.callers.registryStampOf(request.caller));
    for (let attempt = 1; ; attempt++) {
      const segments = await this.segments.forRequest(request.signal, this.callers.takeStamp(request.caller));
      const plain = visitOf(request, role, segments, definitions);
      const visit = { ...plain, context: { ...plain.context, layouts: this.layoutsOf?.(definitions, role.name) } };
      try {
        return await this.withMaskedConditions(visit, work);
      } catch (error) {
        if (attempt === MOST_ATTEMPTS || !(await this.wasOvertaken(visit, error))) throw error;
      }
    }
  }

  /** Few requests hold a masked value, so what those stand for is loaded only after one has been met. */
  private async withMaskedConditions<T>(visit: Visit, work: (visit: Visit) => T | Promise<T>): Promise<T> {
    try {
      return await work(visit);
    } catch (error) {
      if (!(error instanceof Problem) || error.code !== 'masked_filter') throw error;
      const maskedConditions: MaskedCondition[] = [];
      for (const find of this.maskedConditionFinders) maskedConditions.push(...(await find(visit)));
      return work({ ...visit, context: { ...visit.context, maskedConditions } });
    }
  }

  /** Like `enter`, but checks for schema changes first. For work that describes the schema, or what depends on it. */
  async enterWithLatestSchema<T>(request: RequestContext, work: (visit: Visit) => T | Promise<T>): Promise<T> {
    await this.catalog.refresh();
    return this.enter(request, work);
  }

  private async wasOvertaken({ request, segments: { directory } }: Visit, error: unknown): Promise<boolean> {
    if (error instanceof StaleDirectory) return true;
    const mismatch = isSchemaMismatch(error);
    if (mismatch && (await this.segments.directories.load()) !== directory) return true;
    if (!mismatch && (request.signal.aborted || !mayBeStale(error))) return false;
    await this.catalog.refresh();
    return this.catalog.current !== directory.catalog;
  }
}
