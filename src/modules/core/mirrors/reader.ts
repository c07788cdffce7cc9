import { allOf, conjunctsOf, isAlways, type Predicate } from '../../../catalog/resolve/predicate.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import type { Execution } from '../../../db/database.js';
import { isCollision, sqlState } from '../../../db/errors.js';
import type { Count, Fallback } from '../../../query/aggregation.js';
import { stringifyExactJson } from '../../../query/exact-json.js';
import { attempt, Problem, quote } from '../../../query/problem.js';
import { decodeKey, encodeKey } from '../../../query/record-key.js';
import { Untraceable } from '../../../segments/apart/trace.js';
import { StoreFailure } from '../../../stores/failures.js';
import { type Dsl, every, except, sortBy } from '../../../stores/opensearch/dsl.js';
import { MirrorCompiler } from '../../../stores/opensearch/mirror/compile.js';
import { fieldOf, sortValue } from '../../../stores/opensearch/mirror/slots.js';
import { Search } from '../../../stores/opensearch/search.js';
import type { CountPlan, ListPlan, MirrorReads, StoredRow } from '../../../stores/query-engine.js';
import { type IndexStatus, indexStatusOf, reachFeed, wasOvertaken } from './backlog.js';
import { type Mirror, mirrorsOf } from './mirror.js';
import { colocatedRows, isColocated, type Keys, type MirroredRows, rowsApart } from './mirrored-rows.js';
import type { MirrorParts } from './upkeep.js';

/** A query as the index is to answer it. The rows that changed since it caught up are left to PostgreSQL. */
interface Reading {
  readonly search: Search;
  readonly compiler: MirrorCompiler;
  readonly query: Dsl;
  readonly pending: Keys;
}

const MOST_PENDING = 1000;
const PENDING_MS = 1000;
/** After this PostgreSQL answers, which needs no feed. */
const FEED_WAIT_MS = 100;
const MAX_LAG_SECONDS = 30;
/** How long a cluster that failed is left alone. */
const REST_MS = 2000;

/** A look-up by key, or the walk of an index with no filter: PostgreSQL does these faster than a cluster can be asked. */
function isTrivial({ where, members, order: [first] }: ListPlan): boolean {
  const parts = conjunctsOf(where);
  if (!first || parts.some(({ kind }) => kind === 'keys')) return true;
  const source = first.operand.hops.length === 0 ? fieldOf(first.operand)?.source : undefined;
  return isAlways(where) && (members !== undefined || (source?.kind === 'column' && source.indexed));
}

function among(where: Predicate, keys: Keys): Predicate {
  return allOf([{ kind: 'keys', keys }, where]);
}

/** Reads mirrored resources. The index picks the keys, and PostgreSQL tests the whole condition again on their rows. */
export class MirrorReader implements MirrorReads {
  private readonly restingUntil = new Map<string, number>();

  constructor(private readonly parts: MirrorParts) {}

  async list(plan: ListPlan, execution: Execution): Promise<StoredRow[] | Fallback> {
    if (isTrivial(plan)) return 'not_needed';
    const picked = await this.ask(plan, execution, async ({ search, compiler, query, pending }) => {
      const slots = plan.order.map((term) => compiler.sortSlot(term));
      // Any pending row may sort before the page, so start that many hits earlier.
      const skip = Math.min(plan.offset, pending.length);
      const hits = await search.walk({
        query,
        sort: slots.map(({ name }, index) => sortBy(name, plan.order[index]?.direction ?? 'asc')),
        after: plan.after && slots.map((slot, index) => sortValue(slot, plan.after?.[index] ?? null)),
        offset: plan.offset - skip,
        limit: skip + plan.limit,
      });
      return { hits, slots, pending, skip };
    });
    if (typeof picked === 'string') return picked;
    const { hits, slots, pending, skip } = picked;
    const keys = [...hits.flatMap(({ _id: id }) => [decodeKey(id) ?? []]), ...pending];
    if (keys.length === 0) return [];
    const limit = skip + plan.limit;
    const rows = await this.parts.stores.list({ ...plan, where: among(plan.where, keys), offset: 0, limit }, execution);
    // Check that PostgreSQL's rows match the hits. If a row changed after the pending keys were read, the page might
    // have a gap, or a cursor that skips rows.
    const changed = new Set(pending.map(encodeKey));
    const settled = rows.filter(({ key }) => !changed.has(encodeKey(key)));
    const agree = settled.every(({ sortValues }, index) => {
      const place = attempt(() => slots.map((slot, term) => sortValue(slot, sortValues[term] ?? null)));
      return stringifyExactJson(place ?? null) === stringifyExactJson(hits[index]?.sort ?? []);
    });
    return agree && (rows.length === limit || settled.length === hits.length) ? rows.slice(skip) : 'behind';
  }

  async count(plan: CountPlan, execution: Execution): Promise<Count | Fallback> {
    const counted = await this.ask(plan, execution, async ({ search, query, pending }) => ({
      ...(await search.count(query, plan.exactUpTo)),
      pending,
    }));
    if (typeof counted === 'string') return counted;
    const { count, accuracy, pending } = counted;
    if (pending.length === 0) return { count, accuracy };
    const changed = await this.parts.stores.count(
      { resource: plan.resource, where: among(plan.where, pending) },
      execution,
    );
    return { count: count + changed.count, accuracy };
  }

  private async ask<T extends object>(
    { resource, where, members }: Selection,
    execution: Execution,
    work: (reading: Reading) => Promise<T>,
  ): Promise<T | Fallback> {
    const { home, sources, feed, catalog, clusters, warn } = this.parts;
    const mirror = mirrorsOf(catalog.current).sound.get(resource.name);
    if (!mirror || members) return 'unsupported';
    if (performance.now() < (this.restingUntil.get(resource.name) ?? 0)) return 'unavailable';
    const reach = async (): Promise<boolean> =>
      isColocated(sources, mirror) || (await reachFeed(home, feed, mirror, 'serving', FEED_WAIT_MS)) === 'current';
    if (!(await reach())) return 'behind';
    const status = await indexStatusOf(home, feed, mirror, 'serving', MOST_PENDING);
    if (!status) return 'loading';
    if (!status.intact) return 'behind';
    if (status.lag > (mirror.options.maxLagSeconds ?? MAX_LAG_SECONDS)) return status.error ? 'unavailable' : 'behind';
    try {
      const compiler = new MirrorCompiler(mirror, status);
      const matching = compiler.query(where);
      const pending = await this.pendingKeys(mirror, status, execution);
      if (!pending || (await wasOvertaken(home, feed, mirror, status, reach))) return 'behind';
      const query = every([
        matching,
        ...(pending.length > 0 ? [except({ ids: { values: pending.map(encodeKey) } })] : []),
      ]);
      // The cluster gets a third of the time, so that PostgreSQL can still answer if the cluster hangs.
      const limits = { ...execution, timeoutMs: Math.ceil(execution.timeoutMs / 3) };
      const search = new Search(clusters.at(mirror.options), status.index_name, limits);
      return await work({ search, compiler, query, pending });
    } catch (error) {
      if (!(error instanceof Problem) || execution.signal?.aborted) throw error;
      if (error.status === 400) return 'unsupported';
      // A timeout does not count against the cluster if the caller allowed very little time, as the search of all
      // resources does.
      if (error.code === 'statement_timeout' && execution.timeoutMs < REST_MS) return 'unavailable';
      this.restingUntil.set(resource.name, performance.now() + REST_MS);
      const cause = error instanceof StoreFailure ? error.forLog : error.message;
      if (status.error === null) warn(`The mirror of ${quote(resource.name)} did not answer: ${cause}`);
      return 'unavailable';
    }
  }

  /**
   * The keys of the rows that changed since the index caught up. Undefined if they are too many, or cannot be found.
   */
  private async pendingKeys(mirror: Mirror, status: IndexStatus, execution: Execution): Promise<Keys | undefined> {
    if (status.changes === 0) return [];
    if (status.reset || status.changes > MOST_PENDING) return undefined;
    const { home, sources, feed } = this.parts;
    const brief = { ...execution, timeoutMs: Math.min(PENDING_MS, execution.timeoutMs), onCollision: 'retry' as const };
    const few = async (rows: MirroredRows): Promise<Keys | undefined> => {
      for await (const keys of rows.touched(status, MOST_PENDING + 1))
        return keys.length > MOST_PENDING ? undefined : keys;
      return [];
    };
    try {
      if (!isColocated(sources, mirror)) return await few(rowsApart(this.parts, mirror, home, brief));
      return await home.transaction('READ ONLY', brief, (session) => few(colocatedRows(feed, mirror, session)));
    } catch (error) {
      if (sqlState(error) === undefined && !isCollision(error) && !(error instanceof Untraceable)) throw error;
      return undefined;
    }
  }
}
