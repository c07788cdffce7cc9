import type { Resource } from '../../catalog/model.js';
import { allOf, fieldOperand, type MemberSet } from '../../catalog/resolve/predicate.js';
import type { Selection } from '../../catalog/resolve/selection.js';
import { canJoin } from '../../catalog/sources.js';
import type { Execution, TextReader } from '../../db/database.js';
import { Problem } from '../../query/problem.js';
import { namingRefusals } from '../postgres/compile/refused-value.js';
import type { MemberKeys } from '../postgres/member-keys.js';
import { aggregateIn, listIn } from '../postgres/postgres-store.js';
import type { ListPlan, QueryEngine, StoredRow } from '../query-engine.js';
import type { LinkEnd, LinkValue } from '../values/link.js';

/** How much one question may bring back. */
export interface Allowance {
  readonly most: number;
  /** Counts rows instead of distinct links, so that the store can stop as soon as it has found too many. */
  readonly quick: boolean;
}

/** A transaction that is open on the database of `resource`. */
export interface OpenSession {
  readonly resource: Resource;
  readonly session: TextReader;
}

/** Asks each store what it can answer on its own, for one piece of work. */
export class Sides {
  constructor(
    private readonly stores: QueryEngine,
    private readonly members: MemberKeys,
    private readonly execution: Execution,
    private readonly open?: OpenSession,
  ) {}

  list(plan: ListPlan): Promise<StoredRow[]> {
    const session = this.sessionFor(plan.resource);
    return session ? listIn(session, plan) : this.stores.list(plan, this.execution);
  }

  /** Every row that a plan selects, or nothing if there are more than `most`, or than their store will give. */
  async rows(plan: Selection & Pick<ListPlan, 'columns'>, most: number): Promise<StoredRow[] | undefined> {
    try {
      const rows = await this.list({ ...plan, order: [], offset: 0, limit: most + 1 });
      return rows.length > most ? undefined : rows;
    } catch (error) {
      if (error instanceof Problem && error.details.limit === 'rowLimit') return undefined;
      throw error;
    }
  }

  /** The distinct links of a selection's rows, or nothing if there are more than allowed. */
  async links(selection: Selection, end: LinkEnd, { most, quick }: Allowance): Promise<LinkValue[] | undefined> {
    const { resource } = selection;
    const where = allOf([selection.where, end.isSet]);
    const columns = end.fields.map((field) => fieldOperand(field));
    if (quick || resource.external) {
      const rows = await this.rows({ resource, where, columns }, most);
      return rows && end.distinct(rows.map(({ values }) => end.read(values)));
    }
    const groups = columns.map((operand) => ({ operand }));
    const plan = { resource, where, groups, measures: [], order: [], limit: most + 1, timeZone: 'UTC' };
    const session = this.sessionFor(resource);
    const found = await (session ? aggregateIn(session, plan) : this.stores.aggregate(plan, this.execution));
    return found.length > most ? undefined : end.distinct(found.map(({ group }) => end.read(group)));
  }

  async membersOf(set: MemberSet, resource: Resource, { most }: Allowance): Promise<LinkValue[] | undefined> {
    const keys = await this.members.first(set, resource, most + 1, this.execution);
    return keys.length > most ? undefined : keys;
  }

  membersAmong(set: MemberSet, resource: Resource, keys: readonly LinkValue[]): Promise<LinkValue[]> {
    return this.members.among(set, resource, keys, this.execution);
  }

  /** Whoever holds a connection must not wait for a second one from the same pool, and has to see its own changes. */
  private sessionFor(resource: Resource): TextReader | undefined {
    return this.open && canJoin(this.open.resource, resource) ? namingRefusals(this.open.session) : undefined;
  }
}
