import { allOf, ALWAYS, type Predicate } from '../../catalog/resolve/predicate.js';
import type { Selection } from '../../catalog/resolve/selection.js';
import type { Execution, TextReader } from '../../db/database.js';
import type { Count } from '../../query/aggregation.js';
import type { AggregatePlan, StoredGroup } from '../aggregate.js';
import type { MemberKeys } from '../postgres/member-keys.js';
import { foldMembers } from '../postgres/members/fold-members.js';
import type { CountPlan, ListPlan, QueryEngine, StoredRow } from '../query-engine.js';
import { LocalStores, type StoreParts } from './local-stores.js';
import { Localizer } from './localizer.js';
import { isLocal, reaches } from './reach.js';
import { type OpenSession, Sides } from './sides.js';

export interface FederationParts extends StoreParts {
  readonly members: MemberKeys;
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

/** Answers plans on any store, whatever other databases and stores their relations lead to. It checks no permissions. */
export class Federation implements QueryEngine {
  private readonly stores: LocalStores;

  constructor(private readonly parts: FederationParts) {
    this.stores = new LocalStores(parts, this);
  }

  /** The same rows, by a selection that has no hop and no member set which the resource's database cannot reach. */
  async localize(selection: Selection, execution: Execution, options: LocalizeOptions = {}): Promise<Selection> {
    if (isLocal(selection)) return selection;
    const { resource, where, members } = selection;
    const { among, on, limit } = options;
    const rest: Selection =
      members && resource.apart ? { resource, where: allOf([{ kind: 'member', set: members }, where]) } : selection;
    const candidates: Predicate = among ? { kind: 'keys', keys: among } : ALWAYS;
    const localizer = this.localizer(execution, on && { resource, session: on }, limit);
    return { ...rest, where: await localizer.whole(rest, candidates) };
  }

  async list(plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    return this.stores.list(await this.filtered(plan, execution), execution);
  }

  async count(plan: CountPlan, execution: Execution): Promise<Count> {
    return this.stores.count(await this.filtered(plan, execution), execution);
  }

  async aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]> {
    return this.stores.aggregate(await this.filtered(plan, execution), execution);
  }

  private async filtered<Plan extends Selection>(given: Plan, execution: Execution): Promise<Plan> {
    const plan = foldMembers(given);
    return reaches(plan.resource, plan.where) ? plan : { ...plan, where: await this.localizer(execution).whole(plan) };
  }

  private localizer(execution: Execution, open?: OpenSession, limit = this.parts.limit): Localizer {
    return new Localizer(new Sides(this.stores, this.parts.members, execution, open), limit);
  }
}
