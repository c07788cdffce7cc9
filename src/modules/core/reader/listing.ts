import { type Column, operandsOf } from '../../../catalog/resolve/columns.js';
import { reversed } from '../../../catalog/resolve/order.js';
import { allOf, type OrderTerm, type Predicate } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import type { SortValues, Selection } from '../../../catalog/resolve/selection.js';
import { rethrowExplained } from '../../../db/errors.js';
import type { Sources } from '../../../db/source.js';
import type { Count } from '../../../query/aggregation.js';
import type { Query } from '../../../query/ast.js';
import type { Value } from '../../../query/exact-json.js';
import { encodeKey } from '../../../query/record-key.js';
import { countUpTo } from '../../../stores/postgres/postgres-store.js';
import type { ListPlan, StoredRow } from '../../../stores/query-engine.js';
import { executionOf, type Visit } from '../access/gate.js';
import type { AuditLog } from '../audit/audit-log.js';
import type { PreparedQuery } from './planning/prepare-query.js';
import { type PresentedRecord, presentRecord, unavailableSources } from './presenting/present.js';
import { auditedList, countEvent } from './read-events.js';
import type { StoreRouter } from './store-router.js';
import { sizeOfValues } from './value-size.js';

/** The services that a read needs. They stay inside the reader, and are never handed to a feature. */
export interface ReadParts {
  readonly stores: StoreRouter;
  readonly sources: Sources;
  readonly audit: AuditLog;
}

/** A row that was fetched but not yet shown. The only way to get its key and its values is `Listing.show`. */
export interface FetchedRow {
  /** Its place in the listing's order. */
  readonly sortValues: SortValues;
  hasKey(key: string): boolean;
  /** Tests a column's whole value, masked or not, without handing it out. */
  testUnmasked(column: number, test: (stored: Value) => boolean): boolean;
}

export interface FetchOptions {
  readonly limit: number;
  /** Only rows strictly after the one with these sort values, in the direction of the fetch. */
  readonly after?: SortValues;
  readonly backwards?: boolean;
  readonly timeoutMs?: number;
  /** Whether to leave out the values of a source that is down, instead of failing. */
  readonly partial?: boolean;
  /** Tags the statement. */
  readonly task?: string;
}

/** All the listings of a visit share one page's budget, since a search holds rows from every resource at once. */
const heldBytes = new WeakMap<Visit, number>();
/** What each fetch may still take once that budget is spent, so that one table of large rows hides no others. */
const LEAST_BYTES = 64 * 1024;

/**
 * The rows that one query selects for one caller. It is for work that is not a plain page: fetching rows in several
 * steps, and then picking some to show. A listing can be narrowed, but never widened past the caller's scope.
 */
export class Listing {
  constructor(
    private readonly parts: ReadParts,
    private readonly visit: Visit,
    private readonly prepared: PreparedQuery,
    private readonly fetched = new WeakMap<FetchedRow, StoredRow>(),
  ) {}

  get selection(): Selection {
    return this.prepared.plan.selection;
  }

  get order(): readonly OrderTerm[] {
    return this.prepared.plan.order;
  }

  get columns(): readonly Column[] {
    return this.prepared.plan.columns;
  }

  narrowed(...predicates: Predicate[]): Listing {
    return this.over({ ...this.selection, where: allOf([this.selection.where, ...predicates]) });
  }

  /** Every row in the caller's scope, in the same order: the query's filter, search and segment are dropped. */
  unfiltered(): Listing {
    const { resource } = this.selection;
    return this.over({ resource, where: scopeOf(resource, this.visit.context) });
  }

  async fetch({ limit, after, backwards, timeoutMs, partial, task }: FetchOptions): Promise<FetchedRow[]> {
    const { plan, execution } = this.prepared;
    const { list, rethrow } = auditedList(plan, { ...this.listPlan(), limit, after, partial });
    const { pageBytes } = this.visit.context.limits;
    const mostBytes = Math.max(pageBytes - (heldBytes.get(this.visit) ?? 0), Math.min(pageBytes, LEAST_BYTES));
    const rows = await this.parts.stores
      .list(
        { ...list, order: backwards ? reversed(list.order) : list.order },
        { ...execution, mostBytes, timeoutMs: timeoutMs ?? execution.timeoutMs, tags: { ...execution.tags, task } },
      )
      .catch(rethrow);
    const bytes = sizeOfValues(rows.flatMap(({ values, sortValues }) => [values, sortValues]));
    heldBytes.set(this.visit, (heldBytes.get(this.visit) ?? 0) + bytes);
    return rows.map((stored) => {
      const row: FetchedRow = {
        sortValues: stored.sortValues,
        hasKey: (key) => encodeKey(stored.key) === key,
        testUnmasked: (column, test) => test(stored.values[column] ?? null),
      };
      this.fetched.set(row, stored);
      return row;
    });
  }

  /** Masks these rows, and logs them in the audit log as one list whose query was `asked`. */
  show(rows: readonly FetchedRow[], asked: Query): PresentedRecord[] {
    const { plan } = this.prepared;
    const stored = rows.map((row) => {
      const found = this.fetched.get(row);
      if (!found) throw new Error('The row is from another listing.');
      return found;
    });
    this.parts.audit.recordRead(this.visit.request, auditedList(plan, this.listPlan(), asked).events(stored));
    return stored.map((row) => presentRecord(row, plan.columns));
  }

  /** The sources whose values these rows lack, if there are any. */
  unavailable(rows: readonly FetchedRow[]): string[] | undefined {
    return unavailableSources(rows.flatMap((row) => this.fetched.get(row) ?? []));
  }

  /** For an answer that tells only whether there are rows. It is logged as a count. */
  showNone(asked: Query): void {
    this.parts.audit.recordRead(this.visit.request, countEvent(this.prepared.plan, asked));
  }

  /** Counts the rows, exactly up to the limit `exactCount`. It is logged as a count of these relations of a record. */
  count(relations: readonly string[]): Promise<Count> {
    const { resource } = this.selection;
    const details = { relations };
    this.parts.audit.recordRead(this.visit.request, { action: 'record.count', resource: resource.name, details });
    const exactUpTo = this.visit.context.limits.exactCount;
    return this.parts.stores.count({ ...this.selection, exactUpTo }, this.prepared.execution);
  }

  /** Lets `work` count parts of the listing as of one moment, on the primary. It is logged as one count, with `details`. */
  countParts<T>(
    { task, details }: { readonly task: string; readonly details: object },
    work: (count: (part: Predicate, cap?: number) => Promise<number>) => Promise<T>,
  ): Promise<T> {
    const { resource } = this.selection;
    const execution = executionOf(this.visit, { task });
    this.parts.audit.recordRead(this.visit.request, { action: 'record.count', resource: resource.name, details });
    return this.parts.sources
      .of(resource)
      .transaction('ISOLATION LEVEL REPEATABLE READ', execution, (session) =>
        work(async (part, cap) => {
          const local = await this.parts.stores.localize(this.narrowed(part).selection, execution, { on: session });
          return countUpTo(session, local, cap);
        }),
      )
      .catch(rethrowExplained(execution));
  }

  private listPlan(): ListPlan {
    return { ...this.selection, order: this.order, columns: this.columns.flatMap(operandsOf), offset: 0, limit: 0 };
  }

  private over(selection: Selection): Listing {
    const { parts, visit, prepared, fetched } = this;
    return new Listing(parts, visit, { ...prepared, plan: { ...prepared.plan, selection } }, fetched);
  }
}
