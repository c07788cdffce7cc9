import { allOf, ALWAYS, type Operand, type Predicate } from '../../catalog/resolve/predicate.js';
import type { Selection } from '../../catalog/resolve/selection.js';
import type { Execution, TextReader } from '../../db/database.js';
import type { Sources, SourceSession } from '../../db/source.js';
import type { Count } from '../../query/aggregation.js';
import type { AggregatePlan, StoredGroup } from '../aggregate.js';
import { foldMembers } from '../postgres/members/fold-members.js';
import { answerAtHome, type Apart, isApart } from '../postgres/members/member-rows.js';
import { sendMembers } from '../postgres/members/send-members.js';
import { findRows, type Lookup } from '../postgres/write/find-rows.js';
import type { CountPlan, ListPlan, QueryEngine, StoredRow } from '../query-engine.js';
import { aggregateAcross } from './aggregate.js';
import { asTyped, carryOperands } from './carry.js';
import type { Reading } from './far-rows.js';
import { type Pager, pagerOf, reachesPlan } from './list.js';
import { LocalStores, type StoreParts } from './local-stores.js';
import { Localizer, placeOf } from './localizer.js';
import { isLocal, localPart, reaches } from './reach.js';
import type { Place } from './rewrite.js';
import { type OpenSession, Sides } from './sides.js';
import { unlessTooMany } from './too-many-keys.js';

export interface FederationParts extends StoreParts {
  readonly sources: Sources;
  /** The limit `keysAcross`. */
  readonly limit: number;
}

export interface LocalizeOptions {
  /** Keys of the resource's rows. The result is then right for those rows alone, and its cost follows them. */
  readonly among?: readonly (readonly string[])[];
  /** A transaction that is open on the resource's database. Everything in that database is read through it. */
  readonly on?: TextReader;
  /** In place of the limit `keysAcross`. */
  readonly limit?: number;
}

function membership({ members: { also = ALWAYS, ...set } }: Apart): Predicate {
  return allOf([{ kind: 'member', set }, also]);
}

function placeAmong(selection: Selection, keys: LocalizeOptions['among']): Place {
  return placeOf(keys ? { resource: selection.resource, where: { kind: 'keys', keys } } : selection);
}

/** Answers plans on any store, whatever other databases and stores their relations lead to. It checks no permissions. */
export class Federation implements QueryEngine {
  private readonly stores: LocalStores;

  constructor(private readonly parts: FederationParts) {
    this.stores = new LocalStores(parts, this);
  }

  /** The same rows, by a selection that has no hop and no member set which the resource's database cannot reach. */
  async localize(selection: Selection, execution: Execution, options: LocalizeOptions = {}): Promise<Selection> {
    if (isLocal(selection)) return selection;
    const { resource, where } = selection;
    const { among, on, limit } = options;
    const { localizer } = this.reading(execution, on && { resource, session: on }, limit);
    // A transaction can be sent any number of members. Elsewhere they have to be part of the condition.
    if (on && !among) {
      const local = { ...selection, where: await localizer.where(selection) };
      return sendMembers(this.parts.sources, on, local, execution);
    }
    const rest: Selection = isApart(selection) ? { resource, where: allOf([membership(selection), where]) } : selection;
    return { ...rest, where: await localizer.at(placeAmong(rest, among), rest.where) };
  }

  /** The same lookup, with a condition that `session` can test on the rows that its tuples name. */
  async localizeLookup(session: SourceSession, lookup: Lookup, execution: Execution): Promise<Lookup> {
    const { resource, where } = lookup;
    if (reaches(resource, where)) return lookup;
    const named = { ...lookup, where: localPart(resource, where), limit: undefined };
    const among = resource.key.length > 0 ? (await findRows(session, named)).flat().map(({ key }) => key) : undefined;
    return { ...lookup, where: (await this.localize({ resource, where }, execution, { among, on: session })).where };
  }

  /**
   * Operands that the resource's database can work out, and that have the same values for the selection's rows. A far
   * enum becomes cases, whose sort value is its place among the choices.
   */
  localizeOperands(
    selection: Selection,
    operands: readonly Operand[],
    execution: Execution,
    { among, on, limit }: LocalizeOptions = {},
  ): Promise<Operand[]> {
    const reading = this.reading(execution, on && { resource: selection.resource, session: on }, limit);
    return carryOperands(reading, placeAmong(selection, among), operands, asTyped);
  }

  list(plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    return this.reading(execution).list(foldMembers(plan));
  }

  /** Lists a plan that has no members apart, inside a transaction that is open on its resource's database. */
  listOn(session: TextReader, plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    return this.reading(execution, { resource: plan.resource, session }).list(plan);
  }

  /** For reading all the pages of a plan. What they share is fetched once, and so is as of now. */
  async pager(given: ListPlan, execution: Execution): Promise<Pager> {
    const plan = foldMembers(given);
    if (reachesPlan(plan)) return (page) => this.stores.list({ ...plan, ...page }, execution);
    const reading = this.reading(execution);
    const where = await reading.localizer.where(plan).catch(unlessTooMany);
    return pagerOf(reading, { ...plan, where: where ?? plan.where });
  }

  async count(given: CountPlan, execution: Execution): Promise<Count> {
    const plan = foldMembers(given);
    const { members } = plan;
    // A member table may carry the far values that the condition tests.
    const isAnswered = reaches(plan.resource, plan.where) || (members && answerAtHome({ ...plan, members }));
    const where = isAnswered ? plan.where : await this.reading(execution).localizer.where(plan);
    return this.stores.count({ ...plan, where }, execution);
  }

  aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]> {
    return aggregateAcross(this.reading(execution), this.stores, foldMembers(plan));
  }

  private reading(execution: Execution, open?: OpenSession, limit = this.parts.limit): Reading {
    // Work with a transaction open has had its turn in one pool. If it queued for another, two such could block each other.
    const share = open ? undefined : execution.share;
    const sides = new Sides(this.stores, this.parts.sources, { ...execution, share, writesTo: undefined }, open);
    const reading: Reading = {
      localizer: new Localizer(sides, limit),
      list: async (plan) => (reachesPlan(plan) ? sides.list(plan) : (await pagerOf(reading, plan))(plan)),
    };
    return reading;
  }
}
