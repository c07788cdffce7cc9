import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Home, type HomeQueryable } from '../../../db/home.js';
import { type FilterGroup, type Query, SELF } from '../../../query/ast.js';
import { executionOf, Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { resolveQuery } from '../../core/reader/planning/plan-query.js';
import { brokenView, readView, unknownView } from '../../core/reader/planning/saved-queries.js';
import { lockRegistry } from '../../core/registry/version-table.js';
import { once } from '../../core/saves/idempotency.js';
import { checkPrevious } from '../../core/saves/previous.js';
import { maskedConditionsOf, maskSaved, unmaskSaved } from '../../core/reader/presenting/masked-filters.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { requireAnyManaged } from '../segments/delegation.js';
import type { SegmentDescription } from '../segments/segment-schemas.js';
import { SegmentsService } from '../segments/segments.service.js';
import { mayEdit, notEditable, ownerAfter } from './sharing.js';
import { ViewKind } from './view-kind.js';
import type { NewView, Promotion, ViewChanges, ViewDescription } from './view-schemas.js';
import { type View, type ViewRow, ViewTable } from './view-table.js';

/** Undefined for a view that is hidden from the caller. */
function describe(view: View, visit: Visit): ViewDescription | undefined {
  const reading = readView(view, visit);
  if (reading.state === 'hidden') return undefined;
  const { id, name, resource, shared_with, owner } = view;
  const editable = mayEdit(view, visit.request.caller);
  const error = reading.state === 'broken' ? reading.cause : null;
  // Checking stopped at the first fault, so the rest of a broken query may name hidden fields. Only its editors see it.
  const query = error === null || editable ? maskSaved(view, visit.context).query : {};
  const updated_at = view.updated_at.toISOString();
  return { id, name, resource, query, shared_with, owner, editable, state: reading.state, error, updated_at };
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
    private readonly kind: ViewKind,
    private readonly segments: SegmentsService,
    private readonly home: Home,
    private readonly audit: AuditLog,
  ) {
    gate.maskedConditionFinders.push(async (visit) =>
      (await table.offered(visit.request.caller))
        .filter((view) => describe(view, visit))
        .flatMap((view) => maskedConditionsOf(view, visit.context)),
    );
  }

  list(request: RequestContext, resource?: string): Promise<ViewDescription[]> {
    return this.gate.enterWithLatestSchema(request, async (visit) => {
      if (resource !== undefined) resourceNamed(resource, visit.context);
      const views = await this.table.offered(request.caller);
      return views
        .filter((view) => resource === undefined || view.resource === resource)
        .flatMap((view) => describe(view, visit) ?? []);
    });
  }

  show(request: RequestContext, id: string): Promise<ViewDescription> {
    return this.gate.enterWithLatestSchema(request, async (visit) => {
      const view = await this.table.byId(id, request.caller);
      const description = view && describe(view, visit);
      if (!description) throw unknownView(id, 404);
      return description;
    });
  }

  async create(request: RequestContext, { shared_with = [], ...fields }: NewView): Promise<ViewDescription> {
    const id = await this.transaction(request, async (transaction, visit) => {
      const made = randomUUID();
      await this.save(transaction, visit, made, { ...fields, shared_with, owner_id: request.caller.id });
      return made;
    });
    return this.show(request, id);
  }

  async update(request: RequestContext, id: string, { previous, ...changes }: ViewChanges): Promise<ViewDescription> {
    await this.transaction(request, async (transaction, visit) => {
      const view = await this.lockToEdit(transaction, visit, id);
      const { name, resource, query, shared_with } = describe(view, visit) ?? {};
      checkPrevious(previous, { name, resource, query, shared_with }, changes);
      const owner_id = ownerAfter('view', view, changes.shared_with, request.caller);
      // Under another resource, the query's values might not be masked, so only what was shown moves there.
      const kept = (changes.resource ?? resource) === resource ? view : maskSaved(view, visit.context);
      await this.save(transaction, visit, id, { ...kept, ...changes, owner_id }, view);
    });
    return this.show(request, id);
  }

  remove(request: RequestContext, id: string): Promise<void> {
    return this.transaction(request, async (transaction, visit) => {
      await this.commit(transaction, request, id, [await this.lockToEdit(transaction, visit, id)]);
    });
  }

  /** Makes a segment of the rows that a view shows. The view stays as it is. */
  async promote(request: RequestContext, id: string, settings: Promotion, wait?: boolean): Promise<SegmentDescription> {
    await this.gate.enter(request, requireAnyManaged);
    const { name, resource, query, error } = await this.show(request, id);
    if (error !== null) throw brokenView(name, error);
    const { search, sort, time_zone } = query;
    const segment = { name, resource, filter_group: ruleOfView(query), search, sort, time_zone };
    return this.segments.create(request, { ...segment, ...settings }, wait);
  }

  private transaction<T>(
    request: RequestContext,
    work: (transaction: HomeQueryable, visit: Visit) => Promise<T>,
  ): Promise<T> {
    return this.gate.enter(request, (visit) => {
      const execution = executionOf(visit, { task: 'define' });
      return this.home.transaction('READ WRITE', execution, (transaction) =>
        once(transaction, request, async () => {
          await lockRegistry(transaction);
          return work(transaction, visit);
        }),
      );
    });
  }

  private async lockToEdit(transaction: HomeQueryable, visit: Visit, id: string): Promise<View> {
    const view = await this.table.lock(transaction, id, visit.request.caller);
    const seen = view && describe(view, visit);
    if (!view || !seen) throw unknownView(id, 404);
    if (!seen.editable) throw notEditable('view');
    return view;
  }

  private async save(
    transaction: HomeQueryable,
    visit: Visit,
    id: string,
    sent: Omit<ViewRow, 'id'>,
    before?: View,
  ): Promise<void> {
    // A broken view can still be renamed or shared: only a new query has to work.
    const isNew = sent.query !== before?.query || sent.resource !== before.resource;
    const fields = isNew ? unmaskSaved(sent, visit.context, before) : sent;
    if (isNew) {
      resolveQuery(fields.query, resourceNamed(fields.resource, visit.context, '/resource'), visit, '/query');
    }
    await this.commit(transaction, visit.request, id, [before, { ...fields, id }]);
  }

  private async commit(
    transaction: HomeQueryable,
    request: RequestContext,
    id: string,
    versions: readonly [before: ViewRow | undefined, after?: ViewRow],
  ): Promise<void> {
    await this.kind.save(transaction, request.caller, ...versions);
    const [before, after] = versions.map(
      (view) => view && { name: view.name, resource: view.resource, query: view.query, shared_with: view.shared_with },
    );
    const action = before ? (after ? 'view.update' : 'view.delete') : 'view.create';
    const { resource } = after ?? before ?? {};
    await this.audit.record(transaction, request, { action, resource, before, after, details: { view: id } });
  }
}
