import type { Resource } from '../../catalog/model.js';
import { allOf, type MemberSet } from '../../catalog/resolve/predicate.js';
import type { Selection } from '../../catalog/resolve/selection.js';
import { canJoin } from '../../catalog/sources.js';
import { DEFAULT_BUDGET } from '../../db/byte-budget.js';
import type { Execution, TextReader } from '../../db/database.js';
import { rethrowExplained } from '../../db/errors.js';
import type { Sources } from '../../db/source.js';
import type { Sql } from '../../db/sql.js';
import { namingRefusals } from '../postgres/compile/refused-value.js';
import { MemberKeys } from '../postgres/member-keys.js';
import { aggregateIn, listIn } from '../postgres/postgres-store.js';
import type { ListPlan, QueryEngine, StoredRow } from '../query-engine.js';
import type { LinkEnd, LinkValue } from '../values/link.js';
import { unlessTooMany } from './too-many-keys.js';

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
  /** Keys and links are never shown, so they do not come out of what is left of a page's budget. */
  private readonly forKeys: Execution;

  constructor(
    private readonly stores: QueryEngine,
    private readonly sources: Sources,
    readonly execution: Execution,
    private readonly open?: OpenSession,
  ) {
    this.forKeys = { ...execution, mostBytes: Math.max(execution.mostBytes ?? 0, DEFAULT_BUDGET) };
  }

  list(plan: ListPlan, execution = this.execution): Promise<StoredRow[]> {
    const session = this.sessionFor(plan.resource);
    return session ? listIn(session, plan) : this.stores.list(plan, execution);
  }

  /** The rows of a plan with nothing but their keys and their sort values. */
  keys(plan: Omit<ListPlan, 'columns'>): Promise<StoredRow[]> {
    return this.list({ ...plan, columns: [] }, this.forKeys);
  }

  /** The distinct links of a selection's rows, or nothing if there are more than allowed. */
  async links(selection: Selection, end: LinkEnd, { most, quick }: Allowance): Promise<LinkValue[] | undefined> {
    const { resource } = selection;
    const plan = { resource, where: allOf([selection.where, end.isSet]), order: [], limit: most + 1 };
    const read = async (): Promise<StoredRow['values'][]> => {
      if (quick || resource.external)
        return (await this.list({ ...plan, columns: end.operands, offset: 0 }, this.forKeys)).map((row) => row.values);
      const grouped = { ...plan, groups: end.operands.map((operand) => ({ operand })), measures: [], timeZone: 'UTC' };
      const session = this.sessionFor(resource);
      const groups = await (session ? aggregateIn(session, grouped) : this.stores.aggregate(grouped, this.forKeys));
      return groups.map(({ group }) => group);
    };
    const found = await read().catch(unlessTooMany);
    return found && found.length <= most ? end.distinct(found.map((values) => end.read(values))) : undefined;
  }

  async membersOf(set: MemberSet, resource: Resource, { most }: Allowance): Promise<LinkValue[] | undefined> {
    const keys = await new MemberKeys(this.sources).first(set, resource, most + 1, this.execution).catch(unlessTooMany);
    return keys && keys.length <= most ? keys : undefined;
  }

  membersAmong(set: MemberSet, resource: Resource, keys: readonly LinkValue[]): Promise<LinkValue[]> {
    return new MemberKeys(this.sources).among(set, resource, keys, this.execution);
  }

  /** Runs a statement that gives one number in each row, on the database of `resource`. */
  async numbers(resource: Resource, statement: Sql): Promise<number[]> {
    const rows = await (
      this.sessionFor(resource)?.text(statement) ??
      this.sources.of(resource).reads.readEach(this.forKeys, (reader) => reader.text(statement))
    ).catch(rethrowExplained(this.execution));
    return rows.map(([number]) => Number(number));
  }

  /** Whoever holds a connection must not wait for a second one from the same pool, and has to see its own changes. */
  private sessionFor(resource: Resource): TextReader | undefined {
    return this.open && canJoin(this.open.resource, resource) ? namingRefusals(this.open.session) : undefined;
  }
}
