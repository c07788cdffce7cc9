import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { allOf, type Predicate } from '../../../catalog/resolve/predicate.js';
import { findProperty } from '../../../catalog/resolve/properties.js';
import type { Property, Query } from '../../../query/ast.js';
import { parseFlatParameters } from '../../../query/flat-parameters.js';
import { attempt, Problem, quote } from '../../../query/problem.js';
import { decodeKey } from '../../../query/record-key.js';
import { parseKey } from '../../../segments/definitions/keys.js';
import type { Count, Execution } from '../../../stores/query-engine.js';
import { Stopwatch } from '../../features/insights/timing/stopwatch.js';
import { blameParameter } from '../../features/resources/link-problems.js';
import type { SegmentMeta } from '../../features/resources/resource-schemas.js';
import { type View, ViewTable } from '../../features/views/view-table.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { executionOf, Gate, resourceNamed, type Visit } from '../access/gate.js';
import { AuditLog } from '../audit/audit-log.js';
import { invalidCursor } from './cursor.js';
import { planPage } from './paging.js';
import { planQuery, type QueryPlan, resolveQuery, withCurrentMembers } from './plan-query.js';
import { type PresentedRecord, presentRecord } from './present.js';
import { auditedList, countEvent } from './read-events.js';
import { openView } from './saved-queries.js';
import { segmentMeta } from './segment-meta.js';
import { type AnsweredBy, StoreRouter } from './store-router.js';

export interface List {
  readonly data: readonly PresentedRecord[];
  readonly meta: AnsweredBy & {
    readonly next_cursor: string | null;
    readonly previous_cursor: string | null;
    readonly segment?: SegmentMeta;
  };
}

/** A query that is ready to run: planned, with the segments that it reads brought up to date. */
export interface PreparedQuery {
  readonly plan: QueryPlan;
  readonly execution: Execution;
  readonly segment: SegmentMeta | undefined;
  /** The number of rows, where it is known without counting. */
  readonly size: number | undefined;
  readonly timeZone: string;
}

export function recordNotFound(resource: Resource, key: string): Problem {
  return new Problem(404, 'unknown_record', `${quote(resource.name)} has no record ${quote(key)}.`);
}

export function keyCondition(resource: Resource, key: string): Predicate {
  const parts = parseKey(resource, decodeKey(key) ?? []);
  if (!parts || parts.length === 0) throw recordNotFound(resource, key);
  return { kind: 'keys', keys: [parts] };
}

/** The store could not read a value as its column's type. It has no pointer, since the store does not know which. */
export function isUnreadable(error: unknown): boolean {
  return error instanceof Problem && error.code === 'invalid_value' && error.details.pointer === undefined;
}

/** `view` is the one that the query names, if it was found. */
export async function prepareQuery(
  visit: Visit,
  resource: Resource,
  query: Query,
  view: View | undefined,
  root: string,
): Promise<PreparedQuery> {
  const inZone = {
    ...visit,
    context: { ...visit.context, timeZone: query.time_zone ?? view?.query.time_zone ?? 'UTC' },
  };
  const base = query.view === undefined ? undefined : openView(view, query.view, resource, inZone, `${root}/view`);
  const plan = planQuery(resolveQuery(query, resource, inZone, root), base, resource, inZone);
  const statuses = await visit.segments.settle();
  const status = plan.segment && statuses.get(plan.segment.row.name);
  return {
    plan: status?.caughtUp && plan.segment?.row.freshness === 'live' ? withCurrentMembers(plan, inZone) : plan,
    execution: {
      ...executionOf(visit, {
        resource: resource.name,
        view: view?.name,
        view_id: view?.id,
        segment: plan.segment?.row.name,
      }),
      readsMembers: statuses.size > 0,
    },
    segment: plan.segment && segmentMeta(plan.segment, statuses, visit.context.now),
    size: plan.wholeSegment ? status?.size : undefined,
    timeZone: inZone.context.timeZone,
  };
}

/** Lists, counts and records: resolve and authorise, plan, execute, present. */
@Injectable()
export class Reader {
  constructor(
    private readonly gate: Gate,
    private readonly views: ViewTable,
    private readonly audit: AuditLog,
    private readonly stopwatch: Stopwatch,
    private readonly store: StoreRouter,
  ) {}

  /** `root` points at the query in the request. */
  async prepare(visit: Visit, resource: Resource, query: Query, root = ''): Promise<PreparedQuery> {
    const view =
      query.view === undefined ? undefined : await this.views.find(query.view, resource, visit.request.caller);
    return prepareQuery(visit, resource, query, view, root);
  }

  list(request: RequestContext, name: string, query: Query): Promise<List> {
    return this.gate.enter(request, (visit) => this.page(visit, resourceNamed(name, visit.context), query));
  }

  /** Lists by the flat parameters of a link. */
  follow(request: RequestContext, name: string, parameters: URLSearchParams): Promise<List> {
    return this.withLink(request, name, parameters, (visit, resource, query) => this.page(visit, resource, query));
  }

  /** The query that a link means, checked as if it were run. */
  interpret(request: RequestContext, name: string, parameters: URLSearchParams): Promise<Query> {
    return this.withLink(request, name, parameters, async (visit, resource, query) => {
      await this.prepare(visit, resource, query);
      return query;
    });
  }

  private withLink<T>(
    request: RequestContext,
    name: string,
    parameters: URLSearchParams,
    work: (visit: Visit, resource: Resource, query: Query) => Promise<T>,
  ): Promise<T> {
    return this.gate.enter(request, async (visit) => {
      const resource = resourceNamed(name, visit.context);
      const isProperty = (property: string): boolean => {
        const found = attempt(() => findProperty(resource, property, visit.context));
        // Inside JSON any name would do, so there a last part that is an operator is taken as one.
        return found !== undefined && !(found.kind === 'subject' && found.subject.path);
      };
      const link = parseFlatParameters(parameters, { oldNames: resource.parameters, isProperty });
      return work(visit, resource, link.query).catch((error: unknown) => {
        throw blameParameter(error, link, resource, visit.context.policy);
      });
    });
  }

  /** `unless_stored` counts every row too, but takes a whole segment's stored size as it is. */
  count(request: RequestContext, name: string, query: Query, exact: boolean | 'unless_stored' = false): Promise<Count> {
    return this.gate.enter(request, async (visit) => {
      const timed = this.stopwatch.start('count', query, exact !== false);
      const { plan, execution, segment, size } = await this.prepare(visit, resourceNamed(name, visit.context), query);
      this.audit.recordRead(request, countEvent(plan, query));
      const live = plan.segment?.members !== undefined && plan.segment.row.freshness === 'live';
      // A segment is behind when the database is busy, which is the worst time to join all its members to their rows.
      const rough = live && !exact && segment?.fresh === false;
      const { selection } = rough ? withCurrentMembers(plan, visit) : plan;
      const exactUpTo = exact ? undefined : visit.context.limits.exactCount;
      // A scheduled segment's size still counts members whose rows were deleted since its build.
      const stored = size !== undefined && (live || exact !== true);
      const counted = await timed<Count>(
        execution,
        stored ? { count: size, accuracy: 'exact' } : this.store.count({ ...selection, exactUpTo }, execution),
      );
      return rough && counted.accuracy === 'exact' ? { ...counted, accuracy: 'estimate' } : counted;
    });
  }

  record(request: RequestContext, name: string, key: string, fields?: readonly Property[]): Promise<PresentedRecord> {
    return this.gate.enter(request, async (visit) => {
      const resource = resourceNamed(name, visit.context);
      const { plan, execution } = await this.prepare(visit, resource, { fields });
      const where = allOf([plan.selection.where, keyCondition(resource, key)]);
      const { list } = planPage({ ...plan, selection: { resource, where }, order: [], perPage: 1 });
      const watched = auditedList(plan, list);
      const [row] = await this.store.list(watched.list, execution).catch((error: unknown) => {
        throw isUnreadable(error) ? recordNotFound(resource, key) : error;
      });
      if (!row) throw recordNotFound(resource, key);
      for (const event of watched.events([row])) this.audit.recordRead(request, event);
      return presentRecord(row, plan.columns);
    });
  }

  /** One page, for a caller who is inside the gate already. */
  async page(visit: Visit, resource: Resource, query: Query): Promise<List> {
    const timed = this.stopwatch.start('list', query);
    const { plan, execution, segment } = await this.prepare(visit, resource, query);
    const { list, toPage } = planPage(plan, query.pagination);
    const watched = auditedList(plan, list, query);
    const fetched = await timed(execution, this.store.page(watched.list, execution)).catch((error: unknown) => {
      throw list.after && isUnreadable(error) ? invalidCursor() : error;
    });
    const { rows, ...cursors } = toPage(fetched.rows);
    for (const event of watched.events(rows)) this.audit.recordRead(visit.request, event);
    return { data: rows.map((row) => presentRecord(row, plan.columns)), meta: { ...cursors, segment, ...fetched.by } };
  }
}
