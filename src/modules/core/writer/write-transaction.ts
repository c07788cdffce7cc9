import type { EntityManager } from 'typeorm';
import { columnFields } from '../../../catalog/field-facts.js';
import type { Field, Resource } from '../../../catalog/model.js';
import { defaultColumns, operandsOf } from '../../../catalog/resolve/columns.js';
import type { Policy, ResolveContext } from '../../../catalog/resolve/context.js';
import type { Predicate } from '../../../catalog/resolve/predicate.js';
import type { RowImage } from '../../../catalog/row-image.js';
import { OverBudget } from '../../../db/byte-budget.js';
import type { HomeQueryable } from '../../../db/home.js';
import { checkDeferred, inSavepoint } from '../../../db/savepoint.js';
import { join, sql } from '../../../db/sql.js';
import type { Value } from '../../../query/exact-json.js';
import { encodeKey } from '../../../query/record-key.js';
import { compileBranch } from '../../../stores/postgres/compile/conditions.js';
import { digestOf } from '../../../stores/postgres/compile/digest.js';
import { select } from '../../../stores/postgres/compile/list.js';
import { AS_LOGGED, type Lookup } from '../../../stores/postgres/write/find-rows.js';
import type { StoredRow } from '../../../stores/query-engine.js';
import type { Visit } from '../access/gate.js';
import type { AuditEvent } from '../audit/audit-event.js';
import { wholeOf } from '../documents/storages/content.js';
import { partsOf } from '../documents/upload-table.js';
import type { Effect } from '../pending/effect.js';
import { labelsOf, type Spellings, type ValueSearch } from '../reader/find-records.js';
import type { Listing } from '../reader/listing.js';
import { keyParts, planRecord, recordNotFound } from '../reader/planning/record-keys.js';
import { maskField, type PartialRecord, presentPartial, shownValue } from '../reader/presenting/present.js';
import { rethrowNamingColumn } from '../reader/read-events.js';
import type { Right } from '../roles/role.js';
import { findRunUpload, withAttachments } from './attachments.js';
import type { Outcome } from './bisect.js';
import { createMany } from './create.js';
import { deleteMany, previewDeletion } from './delete.js';
import { type Linking, setLink } from './links.js';
import { explainRefusal } from './refusals.js';
import { type Update, updateMany } from './update.js';
import type { DeletionPreview } from './values/deletion-preview.js';
import { type Fault, problemOf } from './values/fault.js';
import type { Values } from './values/given-values.js';
import { rowsInScope } from './values/write-scope.js';
import { requireChange, type WriteContext } from './write-context.js';

const MOST_NOTED = 10_000;

/** The key of a row that was written. If it was refused, its faults are thrown as one problem. */
export function keyOrThrow(outcome: Outcome | undefined): string {
  if (outcome?.status !== 'refused' && outcome) return outcome.key;
  throw problemOf(outcome?.faults ?? []);
}

/**
 * One caller's changes in one transaction, each checked against their rights and scope, and audited. A method returns
 * one outcome for each row, in order. A refused row is rolled back while the others are kept, so for all or nothing,
 * throw. Await each call before the next.
 */
export class WriteTransaction {
  /** The records that were written, each with whether a trigger left none behind. */
  private readonly changed = new Map<string, boolean>();
  private readonly scopes = new Map<Resource, Promise<Predicate>>();

  constructor(private readonly write: WriteContext) {}

  get visit(): Visit {
    return this.write.visit;
  }

  /** The context for looking up names and rows in this transaction. */
  get context(): ResolveContext {
    return this.write.context;
  }

  /** The application's entity manager in this transaction, for an action's handler. Absent without a data source. */
  get entityManager(): EntityManager | undefined {
    return this.write.manager;
  }

  /** For reading a feature's own tables. Change them through `onCommit`. */
  get home(): HomeQueryable {
    return this.write.journal.home;
  }

  /** Keeps other writes from the work of this name until the home shows how this one ended. Call it first. */
  claim(name: string): Promise<void> {
    return this.write.journal.claim(name);
  }

  /** Changes a feature's own tables exactly if the write commits. Gives the effect's result, if it was applied at once. */
  onCommit<Data, Result>(effect: Effect<Data, Result>, data: Data): Promise<Result | undefined> {
    return this.write.journal.onCommit(effect, data);
  }

  /** Makes a change once, however often the request is sent with the same `Idempotency-Key`. Call it first. */
  once<Kept>(change: () => Promise<Kept>, content?: unknown): Promise<Kept> {
    return this.write.journal.once(change, content);
  }

  createMany(resource: Resource, rows: readonly Values[]): Promise<Outcome[]> {
    const create = (attached: readonly { readonly values: Values }[]): Promise<Outcome[]> =>
      createMany(
        this.write,
        resource,
        attached.map(({ values }) => values),
      );
    return this.noted(
      resource,
      withAttachments(
        this.write,
        resource,
        rows.map((values) => ({ values })),
        create,
      ),
    );
  }

  updateMany(resource: Resource, updates: readonly Update[]): Promise<Outcome[]> {
    const update = (attached: readonly Update[]): Promise<Outcome[]> => updateMany(this.write, resource, attached);
    return this.noted(resource, withAttachments(this.write, resource, updates, update));
  }

  deleteMany(resource: Resource, keys: readonly string[]): Promise<Outcome[]> {
    return deleteMany(this.write, resource, keys);
  }

  previewDeletion(resource: Resource, key: string): Promise<DeletionPreview> {
    return previewDeletion(this.write, resource, key);
  }

  setLink(resource: Resource, linking: Linking): Promise<Outcome> {
    return setLink(this.write, resource, linking);
  }

  /** Adds events about the work as a whole. Each changed row has its own already. */
  audit(events: readonly AuditEvent[]): Promise<void> {
    return this.write.journal.audit(events);
  }

  require(resource: Resource, right: Right): void {
    requireChange(this.write, resource, right);
  }

  /** The same transaction for an action's own code, which reaches every resource and field, but only rows in scope. */
  asTrusted(): WriteTransaction {
    const { context } = this.write;
    const policy: Policy = {
      canRead: () => true,
      visibility: () => 'visible',
      scope: (of) => context.policy.scope(of),
    };
    return new WriteTransaction({ ...this.write, trusted: true, context: { ...context, policy } });
  }

  /** The bytes of a file that the caller gave in an action's form. */
  async readRunFile(id: string): Promise<Buffer> {
    const upload = await findRunUpload(this.write, id);
    if (!upload) throw new Error('That is not a file of the form.');
    return wholeOf(partsOf(this.home, upload));
  }

  /** Undoes what `work` did if it fails. */
  inSavepoint<T>(work: () => Promise<T>): Promise<T> {
    return inSavepoint(this.write.session, work);
  }

  checkDeferred(): Promise<void> {
    return checkDeferred(this.write.session);
  }

  explainRefusal(resource: Resource, error: unknown): Promise<Fault[]> {
    return explainRefusal(this.write, resource, error);
  }

  /** The keys of a listing's first rows, as this transaction has them, in order to change them. */
  async keysToChange({ selection }: Listing, limit: number): Promise<string[]> {
    const rows = await this.write.lookups.list({ ...selection, order: [], columns: [], offset: 0, limit });
    return rows.map(({ key }) => encodeKey(key));
  }

  /** For each key, or each tuple of the fields `by`, whether the caller can see a record that has it. */
  async canSee(resource: Resource, tuples: Lookup['tuples'], by?: Lookup['by']): Promise<boolean[]> {
    const found = await this.write.lookups.find({
      resource,
      where: await this.scopeOf(resource),
      by,
      tuples,
    });
    return found.map(({ length }) => length > 0);
  }

  /** The label of each record that the caller can see. */
  labels(resource: Resource | undefined, keys: readonly string[]): Promise<Map<string, Value>> {
    return labelsOf(this.write.lookups, this.visit, resource, keys);
  }

  /**
   * Finds records in the caller's scope, unmasked, to compare with what is to be written. Pass a value through `show`
   * before it reaches the caller.
   */
  async findUnmasked(
    search: Omit<ValueSearch, 'where'>,
    wanted: readonly Spellings[],
    fields: readonly Field[],
  ): Promise<RowImage[][]> {
    const scoped = { ...search, where: await this.scopeOf(search.resource) };
    return this.write.lookups.search(scoped, wanted, fields);
  }

  /** Locks the rows in the caller's scope that have this key, and gives all their columns, for an action's own code. */
  async lockUnmasked(resource: Resource, key: string): Promise<RowImage[]> {
    const lookup = {
      resource,
      where: await this.scopeOf(resource),
      tuples: [keyParts(resource, key) ?? []],
    };
    const read = (how: Pick<Lookup, 'bytesUpTo'>): Promise<RowImage[][]> =>
      this.write.lookups[resource.readOnly ? 'find' : 'lock']({ ...lookup, ...how }, columnFields(resource));
    // Bytes are given whole if the row then fits. They take twice their size as text.
    const found = await read({ bytesUpTo: Math.floor(this.context.limits.pageBytes / 2) }).catch((error: unknown) => {
      if (error instanceof OverBudget) return read(AS_LOGGED);
      throw error;
    });
    return found[0] ?? [];
  }

  /** One value of a record that was found unmasked, as the caller may see it. */
  show(resource: Resource, { values }: RowImage, field: Field): Value {
    const visibility = this.context.policy.visibility(resource, field.name);
    const value = visibility === 'hidden' ? null : shownValue(field, values.get(field));
    return visibility === 'masked' ? maskField(field, value) : value;
  }

  /** Whether a row that was found passes each test, and whether some of its fields still have the digest given. */
  async test(
    resource: Resource,
    { key }: RowImage,
    tests: readonly Predicate[],
    earlier: { readonly fields: readonly Field[] | undefined; readonly digest: Buffer | null },
  ): Promise<{ passes: boolean[]; unchanged: boolean }> {
    const { from, where } = select({ resource, where: { kind: 'keys', keys: [key] } });
    const same = sql`${digestOf(earlier.fields, from.root.alias)} = ${earlier.digest}`;
    const local = await this.write.lookups.localizeAll(resource, tests, [key]);
    const outputs = join([same, ...local.map((test) => compileBranch(test, from.root))]);
    const [row = []] = await this.write.session.text(sql`SELECT ${outputs} FROM ${from.toSql()} WHERE ${where}`);
    return { unchanged: row[0] === 't', passes: tests.map((_, index) => row[index + 1] === 't') };
  }

  /**
   * A record as this transaction has it, and as the caller may see it. Values that are too large for the answer, or in a
   * source that is down, are left out: failing here would undo the write.
   */
  async record(
    resource: Resource,
    key: string,
    columns = defaultColumns(resource, this.context),
  ): Promise<PartialRecord> {
    if (this.changed.get(JSON.stringify([resource.name, key]))) return { key, values: {} };
    const plan = planRecord({ resource, where: await this.scopeOf(resource) }, key, columns.flatMap(operandsOf));
    let row: StoredRow | undefined;
    try {
      [row] = await this.write.lookups.list({ ...plan, partial: true }).catch(rethrowNamingColumn(columns, 0));
    } catch (error) {
      const rest = error instanceof OverBudget ? columns.filter(({ name }) => name !== error.details.field) : columns;
      if (rest.length === columns.length) throw error;
      return this.record(resource, key, rest);
    }
    if (!row) throw recordNotFound(resource, key);
    const [name, shown] = [resource.name, encodeKey(row.key)];
    // A change's own event says who saw the record. Without one, an edit of nothing would be a read that leaves no trace.
    if (!this.changed.has(JSON.stringify([name, shown])))
      await this.audit([{ action: 'record.read', resource: name, keys: [shown] }]);
    return presentPartial(row, columns);
  }

  private async noted({ name }: Resource, written: Promise<Outcome[]>): Promise<Outcome[]> {
    const outcomes = await written;
    // An import writes more keys than memory should hold. Forgetting one costs no more than a needless event.
    if (this.changed.size > MOST_NOTED) this.changed.clear();
    for (const outcome of outcomes) {
      if (outcome.status === 'created' || outcome.status === 'updated')
        this.changed.set(JSON.stringify([name, outcome.key]), outcome.absent === true);
    }
    return outcomes;
  }

  /** Cached, because an action run needs the scope for every record. */
  private scopeOf(resource: Resource): Promise<Predicate> {
    const scope = this.scopes.get(resource) ?? rowsInScope(this.write, resource);
    this.scopes.set(resource, scope);
    return scope;
  }
}
