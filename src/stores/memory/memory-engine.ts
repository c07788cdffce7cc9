import type { Store as PublicStore } from '../../catalog/custom-store.js';
import type { SortValues } from '../../catalog/resolve/selection.js';
import type { Execution } from '../../db/database.js';
import type { Count } from '../../query/aggregation.js';
import type { AggregatePlan, StoredGroup } from '../aggregate.js';
import type { CountPlan, ListPlan, QueryEngine, StoredRow } from '../query-engine.js';
import { storeMisbehaved } from '../values/to-value.js';
import { aggregateRows } from './aggregate.js';
import { Evaluator, keyOfRow } from './evaluator.js';
import { follower } from './follow.js';
import type { MemoryRow } from './leaves.js';
import { compareRanks, sortText, type Rank, rankOf } from './ordering.js';
import { Pacer } from './pacer.js';
import { matchesNothing, pushedPart } from './push-down.js';
import { rowLimitOf, tooManyRows } from './row-limit.js';
import { readStore } from './source.js';

interface Match {
  readonly row: MemoryRow;
  readonly sortValues: SortValues;
  readonly rank: Rank;
}

interface Scan {
  readonly matches: Match[];
  /** False if the row limit came before the answer was certain. */
  readonly settled: boolean;
}

/**
 * Answers one query on a custom `Store`. It passes on the filters and sort that the store supports, and does the rest
 * in memory.
 */
export class MemoryEngine implements QueryEngine {
  private readonly pacer = new Pacer();

  constructor(
    private readonly store: PublicStore,
    private readonly others: Pick<QueryEngine, 'list'>,
  ) {}

  async list(plan: ListPlan, execution: Execution): Promise<StoredRow[]> {
    const { resource, order, offset, limit } = plan;
    const { matches, settled } = await this.scan(plan, execution);
    if (!settled) throw tooManyRows(resource);
    const page = matches.sort((a, b) => compareRanks(order, a.rank, b.rank)).slice(offset, offset + limit);
    const rows = page.map(({ row }) => row);
    const readers = await this.evaluator(plan, rows, execution).readers(plan.columns);
    return page.map(({ row, sortValues }) => ({
      key: keyOfRow(resource, row),
      values: readers.map((read) => read(row)),
      sortValues,
    }));
  }

  async count(plan: CountPlan, execution: Execution): Promise<Count> {
    const { matches, settled } = await this.scan(
      { ...plan, order: [], columns: [], offset: 0, limit: Infinity },
      execution,
    );
    if (!settled && plan.exactUpTo === undefined) throw tooManyRows(plan.resource);
    return { count: matches.length, accuracy: settled ? 'exact' : 'at_least' };
  }

  aggregate(plan: AggregatePlan, execution: Execution): Promise<StoredGroup[]> {
    return aggregateRows(this, plan, execution);
  }

  private evaluator({ resource }: ListPlan, rows: readonly MemoryRow[], execution: Execution): Evaluator {
    return new Evaluator(resource, rows, follower(resource, this.others, execution));
  }

  private async matching(plan: ListPlan, rows: readonly MemoryRow[], execution: Execution): Promise<Match[]> {
    const { order, where } = plan;
    const kept = await this.pacer.filter(rows, await this.evaluator(plan, rows, execution).predicate(where), execution);
    const readers = await this.evaluator(plan, kept, execution).readers(order.map(({ operand }) => operand));
    return kept.map((row) => {
      const sortValues = order.map(({ operand }, index) => sortText(operand, readers[index]?.(row) ?? null));
      return { row, sortValues, rank: rankOf(order, sortValues) };
    });
  }

  /** Reads until the page is certain: to the end or, if the store sorts, to the first row that sorts after the page. */
  private async scan(plan: ListPlan, execution: Execution): Promise<Scan> {
    if (matchesNothing(plan.where)) return { matches: [], settled: true };
    const { resource, order } = plan;
    const after = plan.after && rankOf(order, plan.after);
    const pushed = pushedPart(this.store, plan);
    const { sort } = pushed;
    const leading = sort ? order.slice(0, 1) : [];
    const wanted = sort || order.length === 0 ? plan.offset + plan.limit : Infinity;
    const most = rowLimitOf(resource);
    const matches: Match[] = [];
    // A source that changes while it is paged may give a row twice.
    const seen = new Set<string>();
    let batch: MemoryRow[] = [];
    let read = 0;
    let last: Rank | undefined;
    const flush = async (): Promise<void> => {
      for (const match of await this.matching(plan, batch, execution)) {
        if (!after || compareRanks(order, match.rank, after) > 0) matches.push(match);
      }
      batch = [];
    };
    const isCertain = (): boolean => {
      const edge = matches[wanted - 1];
      return edge !== undefined && (!sort || compareRanks(leading, edge.rank, last ?? []) < 0);
    };
    for await (const row of readStore(resource, this.store, pushed, execution)) {
      const rank = rankOf(
        leading,
        leading.map(({ operand }) => sortText(operand, row.get(sort?.field ?? '') ?? null)),
      );
      if (last && compareRanks(leading, last, rank) > 0) throw storeMisbehaved(resource, 'gave rows out of order');
      last = rank;
      if (++read > most) {
        await flush();
        return { matches, settled: isCertain() };
      }
      const key = JSON.stringify(keyOfRow(resource, row));
      if (!seen.has(key)) batch.push(row);
      seen.add(key);
      // Batches grow with what has been read, so that a rare match does not cost a look-up for every row.
      if (batch.length >= Math.max(wanted - matches.length, read / 4)) await flush();
      if (isCertain()) break;
    }
    await flush();
    return { matches, settled: true };
  }
}
