import { resolveFilter } from '../../../catalog/resolve/filters.js';
import { resolveSort } from '../../../catalog/resolve/order.js';
import { checkLimits } from '../../../query/check-limits.js';
import { Problem, quote } from '../../../query/problem.js';
import { audienceOf, isOffered } from '../../../segments/definitions/audience.js';
import { defaultInterval, type SegmentRow, type SegmentSpec } from '../../../segments/definitions/segment-row.js';
import { readableResources, resourceNamed, type Visit } from '../../core/access/gate.js';
import { grantsOf } from '../../core/access/grants.js';
import { mayManage } from '../../core/access/rights.js';
import { maskedConditionsOf } from '../../core/reader/presenting/masked-filters.js';
import { isAdministrator } from '../../core/registry/contents.js';
import type { Trial } from '../../core/registry/kind.js';
import { isOpenFilter, isOpenPart, problemIn } from '../../core/registry/open-parts.js';
import { ADMIN_ROLE, type Role } from '../../core/roles/role.js';
import { isStored } from './segment-definition.js';

export const ADMINISTRATORS_ONLY = 'Only an administrator may do this.';
const LEAST_SECONDS = defaultInterval('scheduled');
const MOST_ON_A_RESOURCE = 100;

export function forbidden(detail: string, pointer?: string): Problem {
  return new Problem(403, 'forbidden', detail, { pointer });
}

export function managesSegments(visit: Visit, name: string): boolean {
  const resource = visit.context.catalog.resources.get(name);
  return isAdministrator(visit) || (resource !== undefined && mayManage(visit, resource, 'segments'));
}

export function requireAnyManaged(visit: Visit): void {
  if (isAdministrator(visit) || readableResources(visit.context).some(({ name }) => managesSegments(visit, name)))
    return;
  throw forbidden(ADMINISTRATORS_ONLY);
}

/** Refuses a definition that names what the caller cannot see in full. It says no more than their own query would. */
export function checkSeen(spec: SegmentSpec, { context: outer, segments }: Visit): void {
  const [filter_group, search] = [spec.filter_group ?? undefined, spec.search ?? undefined];
  const context = { ...outer, timeZone: spec.time_zone };
  const resource = resourceNamed(spec.resource, context, '/resource');
  checkLimits({ filter_group, search, sort: spec.sort }, segments.directory.limits);
  if (maskedConditionsOf({ resource: resource.name, query: { filter_group } }, context).length > 0)
    throw forbidden(
      'Only an administrator may make a segment by a field that is masked for your role.',
      '/filter_group',
    );
  if (filter_group) resolveFilter(filter_group, resource, context, '/filter_group');
  for (const sort of spec.sort) resolveSort(sort, resource, context, '/sort');
}

/** Whether a definition that fails `checkSeen` is merely broken, and gives nothing away. */
function isMendable(row: SegmentRow, { context: outer }: Visit): boolean {
  const context = { ...outer, timeZone: row.time_zone };
  const resource = context.catalog.resources.get(row.resource);
  if (!resource || !isStored(row) || !isOffered(row, context)) return false;
  return (
    (!row.filter_group || isOpenFilter(row.filter_group, resource, context)) &&
    row.sort.every((sort) => isOpenPart((one) => resolveSort(sort, resource, one), context))
  );
}

/** Whether the caller has been given this segment's resource, and may see all of its definition. */
export function isDelegated(row: SegmentRow, visit: Visit): boolean {
  if (!managesSegments(visit, row.resource)) return false;
  if (problemIn(() => checkSeen(row, visit), visit.context)) return isMendable(row, visit);
  return audienceOf(visit.segments.directory, row, visit.context) !== 'none';
}

/** A live segment puts triggers on a source, and a short interval keeps it busy. */
export function costOf({ freshness, every_seconds }: SegmentSpec): Problem | undefined {
  if (freshness === 'live') return forbidden('Only an administrator may make or change a live segment.', '/freshness');
  if (freshness === 'per_request' || every_seconds >= LEAST_SECONDS) return undefined;
  const detail = `Only an administrator may have a segment rebuilt more often than every ${LEAST_SECONDS} seconds.`;
  return forbidden(detail, '/every_seconds');
}

/** A role that `shared_with` names gets the whole set, even where the rule reads rows outside that role's scopes. */
export function sharingOf(row: SegmentRow, trial: Trial): Problem | undefined {
  const { context, segments, request } = trial.visit;
  const open = { ...row, shared_with: null };
  for (const name of row.shared_with?.filter((one) => one !== ADMIN_ROLE) ?? []) {
    const role = trial.inForce<Role>('roles').get(name);
    if (!role) return new Problem(400, 'unknown_role', `There is no role ${quote(name)}.`, { pointer: '/shared_with' });
    // Without attributes, a scope cannot happen to look like none.
    const caller = { ...request.caller, role: name, attributes: {} };
    const { policy } = grantsOf(role, context.catalog);
    const [unnamed, named] = [open, row].map((one) =>
      audienceOf(segments.directory, one, { ...context, policy, caller }),
    );
    if (unnamed === named) continue;
    const detail = `The rule reads rows that ${quote(name)} does not see, so only an administrator may share it by name.`;
    return new Problem(403, 'forbidden', detail, {
      pointer: '/shared_with',
      hint: 'Leave `shared_with` out. Each role then gets the segment as its own rights have it.',
    });
  }
  return undefined;
}

/** Refuses a definition that only an administrator may save. `trial` has it in force. */
export function checkDelegated(row: SegmentRow, isNew: boolean, trial: Trial): void {
  const { request, segments } = trial.visit;
  // The registry lets an earlier fault pass, and nothing that follows one has been checked.
  checkSeen(row, trial.visit);
  const refusal = costOf(row) ?? sharingOf(row, trial);
  if (refusal) throw refusal;
  if (row.shared_with?.includes(request.caller.role) === false)
    throw forbidden('Share the segment with your own role too, or you could not manage it.', '/shared_with');
  const siblings = [...segments.directory.rows.values()].filter(
    (one) => isStored(one) && one.resource === row.resource,
  );
  if (isNew && siblings.length > MOST_ON_A_RESOURCE)
    throw forbidden(`Only an administrator may give a resource more than ${MOST_ON_A_RESOURCE} segments.`);
}
