import type { Resource } from '../../catalog/model.js';
import type { Execution } from '../../db/database.js';
import type { Count } from '../../query/aggregation.js';
import { Problem } from '../../query/problem.js';
import type { AggregatePlan, StoredGroup } from '../aggregate.js';
import { StoreFailure } from '../failures.js';
import { MemoryEngine } from '../memory/memory-engine.js';
import type { Clusters } from '../opensearch/cluster.js';
import { IndexStore } from '../opensearch/index-store.js';
import type { CountPlan, ListPlan, QueryEngine, StoredRow } from '../query-engine.js';

export interface StoreParts {
  readonly postgres: QueryEngine;
  readonly clusters: Clusters;
  readonly warn: (message: string) => void;
}

/** Sends a plan to the store that holds its resource. That store must be able to reach all that the plan reads. */
export class LocalStores implements QueryEngine {
  /** `others` is where a custom store follows its relations to. */
  constructor(
    private readonly parts: StoreParts,
    private readonly others: Pick<QueryEngine, 'list'>,
  ) {}

  list(plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    return this.on(plan.resource, (store) => store.list(plan, execution));
  }

  count(plan: CountPlan, execution: Execution): Promise<Count> {
    return this.on(plan.resource, (store) => store.count(plan, execution));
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
          ? new MemoryEngine(external.store, this.others)
          : new IndexStore(clusters.at(external.options), external.options.index),
      );
    } catch (error) {
      if (!(error instanceof StoreFailure)) throw error;
      warn(error.forLog);
      throw new Problem(error.status, error.code, error.message);
    }
  }
}
