import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../../catalog/model.js';
import { type FilterGroup, type Query, SELF } from '../../query/ast.js';
import { Problem } from '../../query/problem.js';
import { setViewSorts } from '../../segments/registry.js';
import { Database, type Queryable } from '../../stores/postgres/database.js';
import { executionOf, Gate, resourceNamed, type Visit } from '../access/gate.js';
import { AuditLog } from '../audit/audit-log.js';
import { ADMIN_ROLE } from '../auth/users.service.js';
import type { RequestContext } from '../http/request-context.js';
import { resolveQuery } from '../resources/plan-query.js';
import type { SegmentDescription } from '../segments/segment-schemas.js';
import { SegmentsService } from '../segments/segments.service.js';
import { brokenView, readView, unknownView } from './open-view.js';
import type { NewView, Promotion, ViewChanges, ViewDescription } from './view-schemas.js';
import { type View, type ViewFields, ViewTable } from './view-table.js';

function mayEdit(view: View, { id, role }: Caller): boolean {
  return view.owner_id === id || role === ADMIN_ROLE;
}

function describe(view: View, visit: Visit): ViewDescription[] {
  const reading = readView(view, visit);
  if (reading.state === 'hidden') return [];
  const { id, name, resource, shared_with, owner } = view;
  const editable = mayEdit(view, visit.request.caller);
  const error = reading.state === 'broken' ? reading.cause : null;
  // What a broken query names past its first fault has not been checked against the caller's rights.
  const query = error === null || editable ? view.query : {};
  return [
    {
      id,
      name,
      resource,
      query,
      shared_with,
      owner,
      editable,
      state: reading.state,
      error,
      updated_at: view.updated_at.toISOString(),
    },
  ];
}

/** The view's filter, narrowed to its segment if it lists one. */
function ruleOfView({ segment, filter_group: filter = { conditional: 'and', expressions: [] } }: Query): FilterGroup {
  if (segment === undefined) return filter;
  return { conditional: 'and', expressions: [{ property: SELF, operator: 'in_segment', values: [segment] }, filter] };
}

@Injectable()
export class ViewsService {
  constructor(
    private readonly gate: Gate,
    private readonly table: ViewTable,
    private readonly segments: SegmentsService,
    private readonly database: Database,
    private readonly audit: AuditLog,
  ) {}

  list(request: RequestContext, resource?: string): Promise<ViewDescription[]> {
    return this.gate.survey(request, async (visit) => {
      if (resource !== undefined) resourceNamed(resource, visit.context);
      const views = await this.table.offered(request.caller);
      return views
        .filter((view) => resource === undefined || view.resource === resource)
        .flatMap((view) => describe(view, visit));
    });
  }

  show(request: RequestContext, id: string): Promise<ViewDescription> {
    return this.gate.survey(request, async (visit) => (await this.load(visit, id)).description);
  }

  async create(request: RequestContext, { shared_with = [], ...fields }: NewView): Promise<ViewDescription> {
    const id = randomUUID();
    await this.gate.enter(request, (visit) => this.save(visit, id, { ...fields, shared_with }));
    return this.show(request, id);
  }

  async update(request: RequestContext, id: string, changes: ViewChanges): Promise<ViewDescription> {
    await this.gate.enter(request, async (visit) => {
      const view = await this.loadToEdit(visit, id);
      if (changes.shared_with?.length === 0 && view.owner_id !== request.caller.id) {
        throw new Problem(403, 'forbidden', 'Only its author can make a view private.', { pointer: '/shared_with' });
      }
      await this.save(visit, id, { ...view, ...changes }, view);
    });
    return this.show(request, id);
  }

  remove(request: RequestContext, id: string): Promise<void> {
    return this.gate.enter(request, async (visit) => {
      const view = await this.loadToEdit(visit, id);
      await this.change(visit, id, [view], (transaction) => this.table.delete(transaction, id));
    });
  }

  /** Makes a segment of the rows that a view shows. The view stays as it is. */
  async promote(request: RequestContext, id: string, settings: Promotion, wait?: boolean): Promise<SegmentDescription> {
    const { name, resource, query, error } = await this.show(request, id);
    if (error !== null) throw brokenView(name, error);
    const { search, sort, time_zone } = query;
    const segment = { name, resource, filter_group: ruleOfView(query), search, sort, time_zone };
    return this.segments.create(request, { ...segment, ...settings }, wait);
  }

  private async load(visit: Visit, id: string): Promise<{ view: View; description: ViewDescription }> {
    const view = await this.table.byId(id, visit.request.caller);
    const [description] = view ? describe(view, visit) : [];
    if (!view || !description) throw unknownView(id, 404);
    return { view, description };
  }

  private async loadToEdit(visit: Visit, id: string): Promise<View> {
    const { view, description } = await this.load(visit, id);
    if (!description.editable)
      throw new Problem(403, 'forbidden', 'Only its author or an administrator may change a view.');
    return view;
  }

  private async save(visit: Visit, id: string, fields: ViewFields, before?: View): Promise<void> {
    // A broken view can still be renamed or shared: only a new query has to work.
    if (fields.query !== before?.query || fields.resource !== before.resource) {
      resolveQuery(fields.query, resourceNamed(fields.resource, visit.context, '/resource'), visit, '/query');
    }
    const ownerId = before ? before.owner_id : visit.request.caller.id;
    await this.change(visit, id, [before, fields], (transaction) => this.table.save(transaction, id, fields, ownerId));
  }

  /** A segment's member table carries the sorts of its views, so it hears of each change to them. */
  private change(
    visit: Visit,
    id: string,
    versions: readonly [before: ViewFields | undefined, after?: ViewFields],
    work: (transaction: Queryable) => Promise<void>,
  ): Promise<void> {
    return this.database.transaction('READ WRITE', executionOf(visit, { task: 'define' }), async (transaction) => {
      await work(transaction);
      const [before, after] = versions.map(
        (view) =>
          view && { name: view.name, resource: view.resource, query: view.query, shared_with: view.shared_with },
      );
      const action = before ? (after ? 'view.update' : 'view.delete') : 'view.create';
      const { resource } = after ?? before ?? {};
      await this.audit.record(transaction, visit.request, { action, resource, before, after, details: { view: id } });
      for (const segment of new Set(versions.flatMap((view) => view?.query.segment ?? []))) {
        await setViewSorts(transaction, segment, await this.table.sortsOn(transaction, segment));
      }
    });
  }
}
