import type { Count } from '../../query/aggregation.js';
import type { Value } from '../../query/exact-json.js';
import { storeTimeout } from '../failures.js';
import type { Cluster, RequestLimits } from './cluster.js';
import type { Dsl } from './dsl.js';
import { clusterUnavailable } from './errors.js';

export interface IndexHit {
  readonly _id: string;
  readonly _source?: Value;
  readonly fields?: Readonly<Record<string, readonly Value[]>>;
  readonly sort: readonly Value[];
}

export interface Answer {
  readonly timed_out: boolean;
  readonly terminated_early?: boolean;
  readonly _shards: { readonly total: number; readonly successful: number; readonly failed: number };
  readonly hits: { readonly hits: IndexHit[]; readonly total?: { readonly value: number; readonly relation: string } };
  readonly aggregations?: Readonly<Record<string, unknown>>;
}

interface Walk {
  readonly query: Dsl;
  /** A total order. */
  readonly sort: readonly Dsl[];
  readonly after?: readonly Value[];
  readonly offset: number;
  readonly limit: number;
  /** What to fetch of each hit. By default, its ID and its sort values. */
  readonly fetch?: Dsl;
}

/** Half of the cluster's default limit on the hits of one search. */
const STEP = 5000;

/** The searches of one query. They share its time limit, and a partial result from any of them is an error. */
export class Search {
  private readonly deadline: number;

  constructor(
    private readonly cluster: Cluster,
    private readonly index: string,
    private readonly limits: RequestLimits,
  ) {
    this.deadline = performance.now() + limits.timeoutMs;
  }

  async run(body: Dsl): Promise<Answer> {
    const timeoutMs = Math.ceil(this.deadline - performance.now());
    if (timeoutMs <= 0) throw storeTimeout(this.limits);
    const answer = await this.cluster.call<Answer>(
      {
        method: 'POST',
        path: [this.index, '_search'],
        querystring: { allow_partial_search_results: 'false', allow_no_indices: 'false' },
        body: { track_total_hits: false, _source: false, ...body, timeout: `${timeoutMs}ms` },
      },
      { ...this.limits, timeoutMs },
    );
    if (answer.timed_out) throw storeTimeout(this.limits);
    const { total, successful, failed } = answer._shards;
    if (failed > 0 || successful < total) throw clusterUnavailable(`Only ${successful} of ${total} shards answered.`);
    return answer;
  }

  /** Pages with `search_after`, so that neither the offset nor the limit is capped by the cluster's result window. */
  async walk({ query, sort, offset, limit, fetch, after: start }: Walk): Promise<IndexHit[]> {
    const found: IndexHit[] = [];
    let [after, skip] = [start, offset];
    while (found.length < limit) {
      const skipping = skip > 0 && (after !== undefined || skip >= STEP);
      const size = Math.min(STEP, skipping ? skip : limit - found.length);
      const place = after ? { search_after: after } : { from: skipping ? 0 : skip };
      const { hits } = (await this.run({ query, sort, size, ...place, ...(!skipping && fetch) })).hits;
      if (!skipping) found.push(...hits);
      if (hits.length < size) break;
      [after, skip] = [hits.at(-1)?.sort, skipping ? skip - size : 0];
    }
    return found;
  }

  async count(query: Dsl, exactUpTo: number | undefined): Promise<Count> {
    const most = exactUpTo === undefined ? true : Math.min(exactUpTo + 1, 0x7fff_fffe);
    const { total } = (await this.run({ query, size: 0, track_total_hits: most })).hits;
    return { count: total?.value ?? 0, accuracy: total?.relation === 'eq' ? 'exact' : 'at_least' };
  }
}
