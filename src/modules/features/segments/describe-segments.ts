import { UNRESTRICTED } from '../../../catalog/resolve/context.js';
import { resolveSort } from '../../../catalog/resolve/order.js';
import { attempt } from '../../../query/problem.js';
import { audienceOf } from '../../../segments/definitions/audience.js';
import type { SegmentRow } from '../../../segments/definitions/segment-row.js';
import type { BuildProgress } from '../../../segments/definitions/segment-table.js';
import { storedSetOf } from '../../../segments/planning/assessment.js';
import { checkRule } from '../../../segments/planning/check-definition.js';
import { stateOf } from '../../../segments/request-segments.js';
import type { SegmentStatus, Synchronizer } from '../../../segments/synchronizer.js';
import type { Visit } from '../../core/access/gate.js';
import { segmentMeta } from '../../core/reader/planning/prepare-query.js';
import { maskFilter } from '../../core/reader/presenting/masked-filters.js';
import { problemIn } from '../../core/registry/open-parts.js';
import { checkSeen } from './delegation.js';
import { filterOf } from './segment-definition.js';
import type { SegmentDescription } from './segment-schemas.js';

export async function describeSegment(
  visit: Visit,
  synchronizer: Synchronizer,
  row: SegmentRow,
  editable: boolean,
  progress?: BuildProgress,
): Promise<SegmentDescription> {
  const { context, request } = visit;
  const { directory } = visit.segments;
  const { problem } = checkRule(directory, row, request.caller);
  const resource = context.catalog.resources.get(row.resource);
  const stored = storedSetOf(directory, row);
  const statuses = new Map<string, SegmentStatus>(
    stored ? [[row.name, await synchronizer.settle(directory, stored)]] : [],
  );
  const meta = segmentMeta(
    { row, state: problem ? 'failed' : stateOf(row, stored), members: stored?.members },
    statuses,
    context.now,
  );
  // The size counts rows that a scoped caller cannot see, and an error may quote one, so neither is shown to everyone.
  const seesAll = resource && !context.policy.scope(resource) && audienceOf(directory, row, context) === 'whole';
  const inCharge = context.policy === UNRESTRICTED;
  const error = problem?.message ?? row.error;
  const ownFault = problem && editable ? problemIn(() => checkSeen(row, visit), context) : undefined;
  const filter = filterOf(context.catalog, row);
  const stands = row.freshness !== 'per_request';
  return {
    ...meta,
    ...(!stored && { as_of: null, fresh: !problem }),
    label: row.label ?? row.name,
    resource: row.resource,
    origin: row.origin,
    filter_group: filter && resource ? maskFilter(filter, resource, context) : filter,
    list: row.list ? { author: row.list.author, mine: row.list.author_id === request.caller.id } : null,
    search: row.search,
    sort:
      inCharge || editable || (resource && attempt(() => row.sort.map((sort) => resolveSort(sort, resource, context))))
        ? row.sort
        : [],
    time_zone: row.time_zone,
    freshness: row.freshness,
    every_seconds: stands ? row.every_seconds : null,
    shared_with: row.shared_with,
    size: seesAll ? (statuses.get(row.name)?.size ?? null) : null,
    error: error === null || inCharge ? error : (ownFault?.message ?? 'Its last build failed.'),
    refreshing:
      stands && progress !== undefined && (progress.requested > progress.served || progress.started_at !== null),
    started_at: progress?.started_at?.toISOString() ?? null,
    blocked_by: inCharge ? (progress?.blocked_by ?? null) : null,
    build_ms: inCharge ? (progress?.build_ms ?? null) : null,
    editable,
    drift: inCharge ? (progress?.drift ?? null) : null,
  };
}
