import type { Resource } from '../../../catalog/model.js';
import type { Execution } from '../../../db/database.js';
import type { Count, Fallback } from '../../../query/aggregation.js';
import { Problem } from '../../../query/problem.js';
import type { AggregatePlan, StoredGroup } from '../../../stores/aggregate.js';
import { StoreFailure } from '../../../stores/failures.js';
import { MemoryEngine } from '../../../stores/memory/memory-engine.js';
import type { Clusters } from '../../../stores/opensearch/cluster.js';
import { IndexStore } from '../../../stores/opensearch/index-store.js';
import type { CountPlan, ListPlan, MirrorReads, QueryEngine, StoredRow } from '../../../stores/query-engine.js';

/** For a mirrored resource: which store picked the rows and, if it was PostgreSQL, why. */
export interface AnsweredBy {
  readonly store?: 'opensearch' | 'postgres';
  readonly fallback?: Fallback;
}

interface RouterParts {
  readonly postgres: QueryEngine;
  readonly clusters: Clusters;
  readonly mirrors?: MirrorReads;
  readonly warn: (message: string) => void;
}

/** Sends each read to the store that holds its resource. It checks no permissions, so only the reader may have one. */
export class StoreRouter implements QueryEngine {
  constructor(private readonly parts: RouterParts) {}

  async list(plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    return (await this.page(plan, execution)).rows;
  }

  /** A list, and what answered it. */
  async page(plan: ListPlan, execution: Execution): Promise<{ rows: StoredRow[]; by: AnsweredBy }> {
    const mirrored = plan.resource.mirror && (await this.parts.mirrors?.list(plan, execution));
    if (typeof mirrored === 'object') return { rows: mirrored, by: { store: 'opensearch' } };
    const rows = await this.on(plan.resource, (store) => store.list(plan, execution));
    return { rows, by: mirrored ? { store: 'postgres', fallback: mirrored } : {} };
  }

  async count(plan: CountPlan, execution: Execution): Promise<Count & AnsweredBy> {
    const mirrored = plan.resource.mirror && (await this.parts.mirrors?.count(plan, execution));
    if (typeof mirrored === 'object') return { ...mirrored, store: 'opensearch' };
    const count = await this.on(plan.resource, (store) => store.count(plan, execution));
    return mirrored ? { ...count, store: 'postgres', fallback: mirrored } : count;
  }

  aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]> {
    return this.on(plan.resource, (store) => store.aggregate(plan, execution));
  }

  private async on<T>({ external }: Resource, work: (store: QueryEngine) => Promise<T>): Promise<T> {
    const { postgres, clusters, warn } = this.parts;
    if (!external) return work(postgres);
    try {
      return await work(
        external.kind === 'store'
          ? new MemoryEngine(external.store, this)
          : new IndexStore(clusters.at(external.options), external.options.index),
      );
    } catch (error) {
      if (!(error instanceof StoreFailure)) throw error;
      warn(error.forLog);
      throw new Problem(error.status, error.code, error.message);
    }
  }
}
