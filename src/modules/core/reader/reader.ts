import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../catalog/model.js';
import { type Column, operandsOf } from '../../../catalog/resolve/columns.js';
import { allOf, ALWAYS, type Predicate } from '../../../catalog/resolve/predicate.js';
import { findProperty } from '../../../catalog/resolve/properties.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import { Sources } from '../../../db/source.js';
import type { AggregateQuery, Count } from '../../../query/aggregation.js';
import type { Property, Query } from '../../../query/ast.js';
import type { Value } from '../../../query/exact-json.js';
import { attempt, Problem, quote } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { executionOf, Gate, type Visit } from '../access/gate.js';
import { requireRight } from '../access/rights.js';
import { AuditLog } from '../audit/audit-log.js';
import { countEach, type RelatedRows } from './count-each.js';
import { countBeside, countPrepared } from './count-prepared.js';
import { ExportLog } from './export-log.js';
import { fetchPage } from './fetch-page.js';
import { asOperand, fetchRecord, type OpenedRecord, openRecord } from './fetch-record.js';
import type { FoundKeys } from './find-records.js';
import { Listing, type ReadParts } from './listing.js';
import { type KeySearch, lookupKeys } from './lookup-keys.js';
import { invalidCursor, planPage } from './planning/paging.js';
import { planAggregate } from './planning/plan-aggregate.js';
import {
  type PreparedQuery,
  prepareKeys,
  prepareQuery,
  type SegmentMeta,
  startPreparing,
} from './planning/prepare-query.js';
import { isUnreadable, keyParts, planRecord } from './planning/record-keys.js';
import {
  presentColumn,
  type PartialRecord,
  type PresentedRecord,
  presentPartial,
  presentRecord,
  unavailableSources,
} from './presenting/present.js';
import { type PresentedGroup, presentGroup } from './presenting/present-group.js';
import { aggregateEvents, auditedList, countEvent, rethrowNamingTerm } from './read-events.js';
import { ReaderHooks } from './reader-hooks.js';
import { RowStream, type StreamQuery } from './row-stream.js';
import { type PlannedStream, runStream, type Sized, type StreamConsumer } from './run-stream.js';
import { sentenceColumn } from './sentence-column.js';
import { type AnsweredBy, StoreRouter } from './store-router.js';

export type { OpenedRecord };

export interface List {
  readonly data: readonly (PresentedRecord & { readonly place?: string })[];
  readonly meta: AnsweredBy & {
    readonly next_cursor: string | null;
    readonly previous_cursor: string | null;
    readonly segment?: SegmentMeta;
    readonly view_updated_at?: string;
    readonly unavailable_sources?: readonly string[];
    readonly count?: Count;
  };
}

export interface ListOptions {
  /** Whether each record says where it stands in the order. */
  readonly places?: boolean;
  /** Whether to leave out the values of a source that is down, and name it, instead of failing. */
  readonly partial?: boolean;
  /** Whether to give the list's count too, if that does not slow the page. */
  readonly count?: boolean;
}

export interface Groups {
  readonly data: PresentedGroup[];
  readonly meta: { readonly has_more: boolean; readonly time_zone: string; readonly segment?: SegmentMeta };
}

function inScope({ context }: Visit, resource: Resource): Selection {
  return { resource, where: scopeOf(resource, context) };
}

/**
 * Every read of business rows. Each method resolves names as the visit's caller sees them, adds their scope, masks what
 * it gives, and writes the audit event, so that no feature has to remember any of the four.
 */
@Injectable()
export class Reader {
  private readonly parts: ReadParts;

  constructor(
    private readonly gate: Gate,
    private readonly hooks: ReaderHooks,
    stores: StoreRouter,
    sources: Sources,
    audit: AuditLog,
  ) {
    this.parts = { stores, sources, audit };
  }

  /** How many reads each server has been chosen for. */
  get served(): Readonly<Record<'primary' | 'replica', number>> {
    return this.parts.sources.main.reads.served;
  }

  /** One page. */
  async list(visit: Visit, resource: Resource, query: Query, options: ListOptions = {}): Promise<List> {
    const { places, partial, count } = options;
    const timed = this.hooks.startTimer('list', query, false);
    const prepared = await this.prepare(visit, resource, query);
    const { plan, execution, segment, viewUpdatedAt } = prepared;
    const { list, toPage, placeOf } = planPage(plan, query.pagination);
    const audited = auditedList(plan, { ...list, partial }, query);
    const fetched = await timed(execution, fetchPage(this.parts.stores, audited.list, execution)).catch(
      (error: unknown) => {
        if (list.after && isUnreadable(error)) throw invalidCursor();
        return audited.rethrow(error);
      },
    );
    const { rows, ...cursors } = toPage(fetched.rows, fetched.more);
    this.parts.audit.recordRead(visit.request, audited.events(rows));
    const counted = count ? await countBeside(this.parts.stores, visit, prepared, list, fetched) : undefined;
    const data = rows.map((row) => ({ ...presentRecord(row, plan.columns), ...(places && { place: placeOf(row) }) }));
    const meta = { ...cursors, segment, view_updated_at: viewUpdatedAt, unavailable_sources: unavailableSources(rows) };
    return { data, meta: { ...meta, ...fetched.by, count: counted } };
  }

  /**
   * Counts a query's rows. `exact: 'unless_stored'` is like `true`, except that a query for a whole segment returns the
   * segment's stored size.
   */
  async count(
    visit: Visit,
    resource: Resource,
    query: Query,
    exact: boolean | 'unless_stored' = false,
  ): Promise<Count> {
    const timed = this.hooks.startTimer('count', query, exact !== false);
    const prepared = await this.prepare(visit, resource, query);
    this.parts.audit.recordRead(visit.request, countEvent(prepared.plan, query));
    return timed(prepared.execution, countPrepared(this.parts.stores, visit, prepared, exact));
  }

  /** Groups and measures the rows that a list with the same query would show. */
  async aggregate(visit: Visit, resource: Resource, query: AggregateQuery, among: Predicate = ALWAYS): Promise<Groups> {
    const timed = this.hooks.startTimer('aggregate', query, false);
    // This first plan is made only to open any segment that a virtual property reads, so that `prepare` brings it up to
    // date.
    planAggregate(query, { resource, where: ALWAYS }, visit.context);
    const { plan: rows, execution, segment, timeZone } = await this.prepare(visit, resource, query);
    const selection = { ...rows.selection, where: allOf([rows.selection.where, among]) };
    const planned = planAggregate(query, selection, { ...visit.context, timeZone });
    const stored = await timed(execution, this.parts.stores.aggregate(planned.plan, execution)).catch(
      rethrowNamingTerm(planned),
    );
    const data = stored.slice(0, planned.limit).map((group) => presentGroup(group, planned));
    this.parts.audit.recordRead(visit.request, aggregateEvents(rows, planned, query, data));
    return { data, meta: { has_more: stored.length > planned.limit, time_zone: timeZone, segment } };
  }

  /**
   * Reads one record, and returns it with its key in canonical form. With `fields` empty, it only checks that the
   * caller may see the record.
   */
  async lookup(
    visit: Visit,
    resource: Resource,
    key: string,
    fields?: readonly Property[],
    { partial, previews }: Pick<ListOptions, 'partial'> & Pick<Query, 'previews'> = {},
  ): Promise<PartialRecord & { readonly key: string }> {
    const { plan, execution } = await this.prepare(visit, resource, { fields, previews });
    const audited = auditedList(plan, planRecord(plan.selection, key, plan.columns.flatMap(operandsOf)));
    const row = await fetchRecord(this.parts, { ...audited.list, partial }, key, execution).catch(audited.rethrow);
    const part = plan.columns.some(({ kind }) => kind === 'value') ? 'record' : 'context';
    this.parts.audit.recordOpening(visit.request, resource.name, encodeKey(row.key), part);
    this.parts.audit.recordRead(visit.request, audited.relatedEvents([row]));
    return { ...presentPartial(row, plan.columns), key: encodeKey(row.key) };
  }

  /**
   * Like `lookup` and `lookupTests` in one statement, for a record's page. Resolve the columns and the tests in the visit's
   * own context. A column that is too large, or in a source that is down, is left out instead of failing the rest.
   */
  async open(
    visit: Visit,
    resource: Resource,
    key: string,
    columns: readonly Column[],
    tests: readonly Predicate[],
  ): Promise<{ record: OpenedRecord; passes: boolean[] }> {
    return openRecord(this.parts, visit, await this.prepare(visit, resource, { fields: [] }), key, columns, tests);
  }

  /**
   * Counts many lists of a record's related rows at little cost. A count is undefined where it would not be cheap, or
   * could not be had just now.
   */
  countRelated(visit: Visit, { name }: Resource, lists: readonly RelatedRows[]): Promise<(Count | undefined)[]> {
    const details = { relations: lists.map(({ relation }) => relation.name) };
    this.parts.audit.recordRead(visit.request, { action: 'record.count', resource: name, details });
    return countEach(this.parts.sources, visit, lists);
  }

  /**
   * Looks up whether one record passes each of these tests. Resolve them in the visit's own context. One that needs a source
   * which is down is not passed, and `unavailable` names the source.
   */
  async lookupTests(
    visit: Visit,
    resource: Resource,
    key: string,
    tests: readonly Predicate[],
    task: string,
  ): Promise<{ passes: boolean[]; unavailable?: string[] }> {
    const list = { ...planRecord(inScope(visit, resource), key, tests.map(asOperand)), partial: true };
    const readsMembers = (await visit.segments.settle()).size > 0;
    const row = await fetchRecord(this.parts, list, key, {
      ...executionOf(visit, { resource: resource.name, task }),
      readsMembers,
    });
    this.parts.audit.recordOpening(visit.request, resource.name, encodeKey(row.key), 'context');
    return { passes: row.values.map((value) => value === true), unavailable: unavailableSources([row]) };
  }

  /**
   * Looks up records by the values of some fields, and returns the keys that each entry matches. It reads the primary,
   * since such a list often names records that were created a moment ago. Even bare keys reveal which entries exist, so
   * it is logged as a count, with the details that `describe` returns.
   */
  lookupKeys(
    visit: Visit,
    resource: Resource,
    search: KeySearch,
    describe: (found: FoundKeys) => object,
  ): Promise<FoundKeys> {
    return lookupKeys(this.parts, visit, resource, search, describe);
  }

  /** Returns the unmasked value of one field of one record, and only after its audit event has committed. */
  async reveal(visit: Visit, resource: Resource, key: string, field: string, reason: string): Promise<Value> {
    requireRight(visit, resource, 'reveal');
    const found = findProperty(resource, [field], visit.context, '/field');
    if (found.kind !== 'subject') {
      throw new Problem(400, 'not_selectable', `${quote(field)} is not a field.`, { pointer: '/field' });
    }
    const operand = { kind: 'subject', hops: [], subject: found.subject } as const;
    const list = planRecord(inScope(visit, resource), key, [operand]);
    await visit.segments.settle();
    const row = await fetchRecord(this.parts, list, key, executionOf(visit, { resource: resource.name }));
    const keys = [encodeKey(row.key)];
    await this.parts.audit.recordNow(visit.request, {
      action: 'record.reveal',
      resource: resource.name,
      keys,
      reason,
      details: { field },
    });
    return presentColumn({ name: field, kind: 'value', operand, masked: false }, row.values);
  }

  /**
   * Streams every row of a query, as fast as `consumer` takes them. Unlike the other methods it takes no `Visit`: it
   * enters the gate itself, and leaves it after the first batch.
   */
  stream<Batch extends Sized>(
    request: RequestContext,
    name: string,
    query: StreamQuery,
    consumer: StreamConsumer<Batch>,
  ): Promise<void> {
    return runStream(this.parts.audit, request, query, consumer, (inner, work) =>
      this.gate.enterResource(inner, name, async (visit, resource) =>
        work(await this.planStream(visit, resource, query)),
      ),
    );
  }

  /** Has the database parse a condition's values, and throws if it refuses one. It reads no row. */
  async checkValues(visit: Visit, selection: Selection): Promise<void> {
    const execution = executionOf(visit, { resource: selection.resource.name });
    await this.parts.stores.list({ ...selection, order: [], columns: [], offset: 0, limit: 0 }, execution);
  }

  /** Refuses what `stream` would, as far as can be told without reading a row. */
  async checkStream(visit: Visit, resource: Resource, query: StreamQuery): Promise<void> {
    await this.planStream(visit, resource, query);
  }

  /** For an export that the caller pages through with `list`. Logs its start, and leaves the rest to the caller. */
  async beginExport(visit: Visit, resource: Resource, query: Query, details: object): Promise<ExportLog> {
    requireRight(visit, resource, 'export');
    const { plan } = await this.prepare(visit, resource, query);
    return ExportLog.start(this.parts.audit, visit.request, plan, query, details);
  }

  /** Checks a query, and gives its rows to work on step by step. `root` points at the query in the request. */
  async listing(visit: Visit, resource: Resource, query: Query, root = ''): Promise<Listing> {
    return new Listing(this.parts, visit, await this.prepare(visit, resource, query, root));
  }

  /**
   * Like `listing`, for many queries, whose segments are brought up to date together. An invalid query yields
   * undefined.
   */
  async listings(
    visit: Visit,
    queries: readonly { readonly resource: Resource; readonly query: Query }[],
  ): Promise<(Listing | undefined)[]> {
    const started = queries.map(({ resource, query }) =>
      attempt(() => startPreparing(visit, resource, query, undefined, '')),
    );
    const statuses = await visit.segments.settle();
    return started.map((finish) => finish && new Listing(this.parts, visit, finish(statuses)));
  }

  /** A `Listing` of the records that have these keys. A key that is malformed names none. */
  async listingByKeys(visit: Visit, resource: Resource, keys: readonly string[]): Promise<Listing> {
    const tuples = keys.map((key) => keyParts(resource, key)).filter((parts) => parts !== undefined);
    return new Listing(this.parts, visit, await prepareKeys(visit, resource, tuples));
  }

  private async prepare(visit: Visit, resource: Resource, query: Query, root = ''): Promise<PreparedQuery> {
    const view =
      query.view === undefined ? undefined : await this.hooks.findView(query.view, resource, visit.request.caller);
    return prepareQuery(visit, resource, query, view, root);
  }

  private async planStream(
    visit: Visit,
    resource: Resource,
    { keys, except, limit, withFormats, ...query }: StreamQuery,
  ): Promise<PlannedStream> {
    requireRight(visit, resource, 'export');
    const derived = sentenceColumn(resource, query.fields, visit.context);
    const fields = derived?.fields ?? query.fields;
    const prepared = await this.prepare(visit, resource, { ...query, fields, pagination: undefined });
    const stream = new RowStream(this.parts, prepared, { keys, except, limit, withFormats }, visit.context);
    return { stream, rows: derived?.over(stream) ?? stream };
  }
}
