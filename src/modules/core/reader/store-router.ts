import type { Selection } from '../../../catalog/resolve/selection.js';
import type { Execution } from '../../../db/database.js';
import type { SourceSession } from '../../../db/source.js';
import type { Count, Fallback } from '../../../query/aggregation.js';
import type { AggregatePlan, StoredGroup } from '../../../stores/aggregate.js';
import type { Federation, LocalizeOptions } from '../../../stores/federation/federation.js';
import type { Pager } from '../../../stores/federation/list.js';
import { isLookup } from '../../../stores/postgres/compile/list.js';
import { foldMembers } from '../../../stores/postgres/members/fold-members.js';
import type { Lookup } from '../../../stores/postgres/write/find-rows.js';
import type { CountPlan, ListPlan, MirrorReads, QueryEngine, StoredRow } from '../../../stores/query-engine.js';
import { ExactVersions } from './exact-versions.js';

/** For a mirrored resource: which store picked the rows and, if it was PostgreSQL, why. */
export interface AnsweredBy {
  readonly store?: 'opensearch' | 'postgres';
  readonly fallback?: Fallback;
}

/** Sends each read to the store that holds its resource. It checks no permissions, so only the reader may have one. */
export class StoreRouter implements QueryEngine {
  private readonly versions = new ExactVersions();

  constructor(
    private readonly federation: Federation,
    private readonly mirrors: MirrorReads,
  ) {}

  async list(plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    return (await this.page(plan, execution)).rows;
  }

  /** A list, and what answered it. */
  async page(plan: ListPlan, execution: Execution): Promise<{ rows: StoredRow[]; by: AnsweredBy }> {
    const mirrored = plan.resource.mirror && (await this.mirrors.list(plan, execution));
    if (typeof mirrored === 'object') return { rows: mirrored, by: { store: 'opensearch' } };
    const read = (wanted: ListPlan): Promise<StoredRow[]> => this.federation.list(wanted, execution);
    const rows = await read(plan);
    if (rows[0] && isLookup(plan)) rows[0] = await this.versions.in(plan, rows[0], read);
    return { rows, by: mirrored ? { store: 'postgres', fallback: mirrored } : {} };
  }

  async count(plan: CountPlan, execution: Execution): Promise<Count & AnsweredBy> {
    const mirrored = plan.resource.mirror && (await this.mirrors.count(plan, execution));
    if (typeof mirrored === 'object') return { ...mirrored, store: 'opensearch' };
    const count = await this.federation.count(plan, execution);
    return mirrored ? { ...count, store: 'postgres', fallback: mirrored } : count;
  }

  pager(plan: ListPlan, execution: Execution): Promise<Pager> {
    return this.federation.pager(plan, execution);
  }

  /** For a statement that the reader runs in a transaction of its own. */
  localize(selection: Selection, execution: Execution, options?: LocalizeOptions): Promise<Selection> {
    return this.federation.localize(foldMembers(selection), execution, options);
  }

  localizeLookup(session: SourceSession, lookup: Lookup, execution: Execution): Promise<Lookup> {
    return this.federation.localizeLookup(session, lookup, execution);
  }

  aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]> {
    return this.federation.aggregate(plan, execution);
  }
}
