import type { Field, Resource } from '../../../catalog/model.js';
import { allOf, fieldOperand, partsOf, type Predicate, testsOwnValues } from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import type { RowImage } from '../../../catalog/row-image.js';
import type { Execution } from '../../../db/execution.js';
import type { Source, Sources, SourceSession } from '../../../db/source.js';
import type { Federation } from '../../../stores/federation/federation.js';
import { reachesPlan } from '../../../stores/federation/list.js';
import { isLocal } from '../../../stores/federation/reach.js';
import { sendMembers } from '../../../stores/postgres/members/send-members.js';
import { listIn } from '../../../stores/postgres/postgres-store.js';
import { findRows, lockRows, type Lookup } from '../../../stores/postgres/write/find-rows.js';
import type { ListPlan, StoredRow } from '../../../stores/query-engine.js';
import { LinkEnd } from '../../../stores/values/link.js';
import { findRecords, type Spellings, type ValueSearch } from '../reader/find-records.js';

export interface LookupParts {
  readonly sources: Sources;
  readonly federation: Federation;
}

/** A transaction that is open, and its database. */
export interface OpenSource {
  readonly source: Source;
  readonly session: SourceSession;
}

/** The most that a search engine gives for one query. A batch of writes names fewer records than this. */
const MOST_FROM_STORE = 10_000;

/** A computed field may read other rows. */
function testsOwnColumns(where: Predicate): boolean {
  const isComputed = (part: Predicate): boolean => 'subject' in part && part.subject.field.source.kind === 'computed';
  return testsOwnValues(where) && ![...partsOf(where)].some(isComputed);
}

function wholeTuples({ tuples, resource, by = resource.key }: Lookup): string[][] {
  return tuples.filter((tuple): tuple is string[] => tuple.length === by.length && !tuple.includes(null));
}

/**
 * Finds rows for work that holds a transaction. Rows in its database are read through it, so that a write sees its own
 * changes. Other rows, and conditions that lead to them, are read where they are, on the primary.
 */
export class Lookups {
  private readonly execution: Execution;

  constructor(
    private readonly parts: LookupParts,
    execution: Execution,
    private readonly open: OpenSource,
  ) {
    // The work has had its turn in one pool. If it queued for another, two such could wait for each other.
    this.execution = { ...execution, share: undefined };
  }

  /** Whether the open transaction reaches the resource's rows. */
  reaches(resource: Resource): boolean {
    return resource.source !== undefined && this.parts.sources.of(resource).sharesPoolWith(this.open.source);
  }

  /** Runs `work` in a transaction on the resource's database. */
  on<T>(resource: Resource, work: (session: SourceSession) => Promise<T>): Promise<T> {
    if (this.reaches(resource)) return work(this.open.session);
    return this.parts.sources.of(resource).transaction('READ ONLY', this.execution, work);
  }

  /** Like `on`, for work that must not be run again by itself. It fails if the application needs its locks. */
  onceOn<T>(resource: Resource, work: (session: SourceSession) => Promise<T>): Promise<T> {
    return new Lookups(this.parts, { ...this.execution, onCollision: 'fail' }, this.open).on(resource, work);
  }

  /** The selection as one statement on `session` can run it. With `among`, it is right only for the rows with those keys. */
  async localize(
    session: SourceSession,
    selection: Selection,
    among?: readonly (readonly string[])[],
  ): Promise<Selection> {
    if (isLocal(selection)) return selection;
    const { federation, sources } = this.parts;
    // A segment may have more members than a condition can carry, so they are sent by themselves.
    const { resource, members } = selection;
    const { where } = await federation.localize({ resource, where: selection.where }, this.execution, {
      among,
      on: session,
    });
    return sendMembers(sources, session, { resource, where, members }, this.execution);
  }

  /** `localize` for some conditions on rows that the open transaction reaches. */
  async localizeAll(
    resource: Resource,
    conditions: readonly Predicate[],
    among?: readonly (readonly string[])[],
  ): Promise<Predicate[]> {
    const local: Predicate[] = [];
    for (const where of conditions)
      local.push((await this.localize(this.open.session, { resource, where }, among)).where);
    return local;
  }

  /** The rows that each tuple finds, in the tuples' order. */
  find(lookup: Lookup, fields: readonly Field[] = []): Promise<RowImage[][]> {
    if (lookup.tuples.length === 0) return Promise.resolve([]);
    if (lookup.resource.external) return this.findInStore(lookup, fields);
    return this.on(lookup.resource, (session) => this.findOn(session, lookup, fields));
  }

  /** For each row of a file, the records that its first matching spelling finds. */
  search(search: ValueSearch, wanted: readonly Spellings[], fields: readonly Field[]): Promise<RowImage[][]> {
    return this.on(search.resource, (session) => findRecords(session, search, wanted, fields, this.findOn));
  }

  /** Runs a plan on rows that the open transaction reaches. */
  async list(plan: ListPlan): Promise<StoredRow[]> {
    const { session } = this.open;
    const sent = plan.members ? { ...plan, ...(await this.localize(session, plan)) } : plan;
    return reachesPlan(sent) ? listIn(session, sent) : this.parts.federation.listOn(session, sent, this.execution);
  }

  private readonly findOn: typeof findRows = async (session, lookup, fields) =>
    findRows(session, await this.parts.federation.localizeLookup(session, lookup, this.execution), fields);

  /** Locks rows of the open transaction's database against other writers, and then reads them. */
  async lock(lookup: Lookup, fields: readonly Field[]): Promise<RowImage[][]> {
    const { session } = this.open;
    // After waiting for a row, PostgreSQL tests and gives its latest version. That is all there is to see here.
    if (lookup.tuples.length === 1 && !lookup.resource.hasChildren && testsOwnColumns(lookup.where))
      return findRows(session, { ...lookup, locks: true }, fields);
    await lockRows(session, await this.parts.federation.localizeLookup(session, lookup, this.execution));
    // A separate statement, so that after waiting for a lock it sees the latest related rows too.
    return this.findOn(session, lookup, fields);
  }

  private async findInStore(lookup: Lookup, fields: readonly Field[]): Promise<RowImage[][]> {
    const { resource, where, by = resource.key, tuples, limit = MOST_FROM_STORE } = lookup;
    const end = new LinkEnd(by);
    const columns = [...fields, ...end.fields].map((field) => fieldOperand(field));
    const wanted = end.isAmong(end.acceptAll(wholeTuples(lookup)));
    const plan = { resource, where: allOf([wanted, where]), order: [], columns, offset: 0, limit };
    const found = new Map<string, RowImage[]>();
    for (const { key, values } of await this.parts.federation.list(plan, this.execution)) {
      const link = end.read(values.slice(fields.length));
      const image = { key, values: new Map(fields.map((field, index) => [field, values[index] ?? null])) };
      if (link) found.set(end.identity(link), [...(found.get(end.identity(link)) ?? []), image]);
    }
    return tuples.map((tuple) => {
      const [link] = end.acceptAll(wholeTuples({ ...lookup, tuples: [tuple] }));
      return (link && found.get(end.identity(link))) ?? [];
    });
  }
}
