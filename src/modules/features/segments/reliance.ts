import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { ALWAYS } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import { attempt, type Problem, quote } from '../../../query/problem.js';
import type { SegmentSpec } from '../../../segments/definitions/segment-row.js';
import type { Visit } from '../../core/access/gate.js';
import { keyOf } from '../../core/registry/contents.js';
import { builtOn, usersIn } from '../../core/registry/dependents.js';
import type { Trial } from '../../core/registry/kind.js';
import type { Stage } from '../../core/registry/trials.js';
import { anySegmentOf } from '../../core/registry/uses.js';
import { costOf, forbidden, sharingOf } from './delegation.js';
import { SEGMENTS } from './stored-segments.js';

/** The kinds that decide who may see or do what. */
const OF_RIGHTS = ['roles', 'actions'];

function segmentsInBaseScopes({ context }: Visit): Set<string> {
  const names = new Set<string>();
  const segment: ResolveContext['segment'] = (name) => (names.add(name), ALWAYS);
  for (const resource of context.catalog.resources.values()) attempt(() => scopeOf(resource, { ...context, segment }));
  return names;
}

/**
 * Tells why a delegate may not make, change or delete a segment, for what rests on its name. The reason names nothing,
 * since the delegate may not see it. `after` has the change in force.
 */
export function relianceIn(
  stage: Stage,
): (segment: Pick<SegmentSpec, 'name' | 'resource'>, after?: Trial) => Problem | undefined {
  const users = usersIn(stage);
  const inBaseScopes = segmentsInBaseScopes(stage.whole.visit);
  return ({ name, resource }, after) => {
    const found = builtOn(
      [{ kind: SEGMENTS, name }, anySegmentOf(resource)],
      users,
      ({ kind }) => kind.name === SEGMENTS,
    );
    const segments = [...found].filter(({ kind }) => kind.name === SEGMENTS);
    const throughAny = segments.flatMap((one) => users.get(keyOf(anySegmentOf(one.resource ?? ''))) ?? []);
    const decidesRights =
      [...found, ...throughAny].some(({ kind }) => OF_RIGHTS.includes(kind.name)) ||
      [{ name }, ...segments].some((one) => inBaseScopes.has(one.name));
    if (decidesRights)
      return forbidden(`A scope or an action depends on ${quote(name)}, so only an administrator may change it.`);
    const isForAdministrators = (trial: Trial): boolean =>
      segments.some((entry) => {
        const row = trial.visit.segments.directory.rows.get(entry.name);
        return row !== undefined && (costOf(row) ?? sharingOf(row, trial)) !== undefined;
      });
    if (isForAdministrators(stage.whole))
      return forbidden(`A segment that only an administrator may change is built on ${quote(name)}.`);
    if (!after || !isForAdministrators(after)) return undefined;
    const detail = `A segment that is built on ${quote(name)} is shared by name with a role that does not see all that this rule reads.`;
    return forbidden(detail, '/filter_group');
  };
}
