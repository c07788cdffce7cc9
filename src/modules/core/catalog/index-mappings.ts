import { isDeepStrictEqual } from 'node:util';
import type { IndexShapes } from '../../../catalog/build/external-origins.js';
import type { ResourceDefinition } from '../../../catalog/define/definition.js';
import type { ExternalShape } from '../../../catalog/external.js';
import type { IndexOptions } from '../../../catalog/opensearch-options.js';
import { quote } from '../../../query/problem.js';
import { StoreFailure } from '../../../stores/failures.js';
import { Cluster } from '../../../stores/opensearch/cluster.js';
import { describeIndex } from '../../../stores/opensearch/describe-index.js';

const REREAD_MS = 30_000;

async function describe(options: IndexOptions): Promise<ExternalShape> {
  const cluster = new Cluster(options);
  try {
    return await describeIndex(cluster, options);
  } finally {
    await cluster.close();
  }
}

/** The mappings of the indices that are resources, as last read. */
export class IndexMappings {
  private shapes: IndexShapes = new Map();
  private readAt = performance.now();

  constructor(private readonly definitions: readonly ResourceDefinition[]) {}

  /** Returns a new map whenever a mapping has changed. Mappings are re-read in the background, so no request waits. */
  latest(): IndexShapes {
    if (performance.now() - this.readAt > REREAD_MS) void this.read();
    return this.shapes;
  }

  /** Reads every mapping, and returns the errors. An index that cannot be read keeps its previous shape. */
  async read(): Promise<string[]> {
    this.readAt = performance.now();
    const faults: string[] = [];
    for (const definition of this.definitions) {
      const { store, name = '' } = definition;
      if (!store || !('openSearch' in store)) continue;
      try {
        const shape = await describe(store.openSearch);
        if (!isDeepStrictEqual(shape, this.shapes.get(definition)))
          this.shapes = new Map(this.shapes).set(definition, shape);
      } catch (error) {
        const cause = error instanceof StoreFailure ? error.forLog : (error as Error).message;
        faults.push(`Resource ${quote(name)}, index ${quote(store.openSearch.index)}: ${cause}`);
      }
    }
    return faults;
  }
}
