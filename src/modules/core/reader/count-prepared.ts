import type { Count } from '../../../query/aggregation.js';
import type { ListPlan } from '../../../stores/query-engine.js';
import type { Visit } from '../access/gate.js';
import type { FetchedPage } from './fetch-page.js';
import { withCurrentMembers } from './planning/plan-query.js';
import type { PreparedQuery } from './planning/prepare-query.js';
import type { StoreRouter } from './store-router.js';

/** The longest that a segment's page waits for its count. */
const BESIDE_MS = 250;

export async function countPrepared(
  stores: StoreRouter,
  visit: Visit,
  { plan, execution, segment, size }: PreparedQuery,
  exact: boolean | 'unless_stored',
): Promise<Count> {
  const live = plan.segment?.members !== undefined && plan.segment.row.freshness === 'live';
  // A live segment falls behind when the database is busy, which is the worst time to join all its members to their
  // rows. So count from the member table as it is, and call that an estimate.
  const rough = live && !exact && segment?.fresh === false;
  const { selection } = rough ? withCurrentMembers(plan, visit) : plan;
  const exactUpTo = exact ? undefined : visit.context.limits.exactCount;
  // A scheduled segment's size still counts members whose rows were deleted since its build.
  const stored = size !== undefined && (live || exact !== true);
  const counted: Count = stored
    ? { count: size, accuracy: 'exact' }
    : await stores.count({ ...selection, exactUpTo }, execution);
  return rough && counted.accuracy === 'exact' ? { ...counted, accuracy: 'estimate' } : counted;
}

/** The count that comes with a page: of a list that fits on it, or of a segment that is quickly counted. */
export async function countBeside(
  stores: StoreRouter,
  visit: Visit,
  prepared: PreparedQuery,
  { after, offset }: ListPlan,
  { rows, more }: FetchedPage,
): Promise<Count | undefined> {
  if (!after && offset === 0 && !more) return { count: rows.length, accuracy: 'exact' };
  if (!prepared.segment) return undefined;
  const execution = { ...prepared.execution, timeoutMs: Math.min(BESIDE_MS, prepared.execution.timeoutMs) };
  // Whoever wants a count that is missing asks for it, and is then told what is wrong.
  return countPrepared(stores, visit, { ...prepared, execution }, false).catch(() => undefined);
}
