import type { Caller } from '../../catalog/model.js';
import { type ResolveContext, UNRESTRICTED } from '../../catalog/resolve/context.js';
import { resolveFilter } from '../../catalog/resolve/filters.js';
import { resolveSort } from '../../catalog/resolve/order.js';
import { ALWAYS } from '../../catalog/resolve/predicate.js';
import type { ChangeFeed } from '../../changes/feed.js';
import { checkLimits } from '../../query/check-limits.js';
import { Problem } from '../../query/problem.js';
import { type Directory, ruleOf } from '../definitions/directory.js';
import type { SegmentRow } from '../definitions/segment-row.js';
import { assess } from './assessment.js';
import { subscriptionsOf } from './watches.js';

/**
 * A context for checking a rule. It resolves each segment that the rule mentions, recursively, and adds its name to
 * `mentions`.
 */
function probe(directory: Directory, row: SegmentRow, caller: Caller, mentions = new Set<string>()): ResolveContext {
  const { catalog, limits } = directory;
  return {
    catalog,
    limits,
    policy: UNRESTRICTED,
    caller: row.freshness === 'per_request' ? caller : undefined,
    now: new Date(),
    timeZone: row.time_zone,
    crossed: 0,
    expanding: [],
    segment: (name, resource, context, pointer) => {
      mentions.add(name);
      ruleOf(directory.segment(directory.rowFor(name, resource, pointer)), context);
      return ALWAYS;
    },
  };
}

/** Returns why a segment's rule no longer works, if it does not, and the names of the segments that it is built on. */
export function checkRule(
  directory: Directory,
  row: SegmentRow,
  caller: Caller,
): { problem?: Problem; mentions: Set<string> } {
  const mentions = new Set<string>();
  try {
    ruleOf(directory.segment(row), probe(directory, row, caller, mentions));
  } catch (error) {
    if (error instanceof Problem) return { problem: error, mentions };
    throw error;
  }
  return { problem: row.freshness === 'per_request' ? undefined : assess(directory, row).problem, mentions };
}

/** Refuses a definition that could not be built, with a pointer at the fault where there is one. */
export async function checkDefinition(
  feed: ChangeFeed,
  saved: Directory,
  row: SegmentRow,
  caller: Caller,
): Promise<void> {
  const directory = saved.with(row);
  const { resource } = directory.segment(row);
  const context = probe(directory, row, caller);
  checkLimits(
    { filter_group: row.filter_group ?? undefined, search: row.search ?? undefined, sort: row.sort },
    directory.limits,
  );
  if (row.filter_group) resolveFilter(row.filter_group, resource, context, '/filter_group');
  for (const sort of row.sort) resolveSort(sort, resource, context, '/sort');
  const { problem } = checkRule(directory, row, caller);
  if (problem) throw problem;
  if (row.freshness !== 'live') return;
  const assessment = assess(directory, row);
  if (!assessment.problem) await feed.check(subscriptionsOf(assessment.wanted.watches));
}
