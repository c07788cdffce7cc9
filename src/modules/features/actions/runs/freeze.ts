import { NEVER, type Predicate } from '../../../../catalog/resolve/predicate.js';
import type { HomeSession } from '../../../../db/home.js';
import { Problem, quote } from '../../../../query/problem.js';
import type { Visit } from '../../../core/access/gate.js';
import type { Listing } from '../../../core/reader/listing.js';
import { recordNotFound } from '../../../core/reader/planning/record-keys.js';
import type { ActionTargets } from '../../../core/targets/action-targets.js';
import type { ActionRequest } from '../define/action-schemas.js';
import { DEFAULTS } from '../define/definition.js';
import { type BoundAction, watchedBy } from '../define/find-action.js';
import { type Result, SKIPPED } from './results.js';
import { insertSkipped, pendingTargets } from './target-table.js';

interface Choice extends BoundAction {
  readonly chosen: Listing;
  readonly applies: Predicate;
  readonly sensitive: Predicate;
}

interface Frozen {
  readonly count: number;
  readonly skipped: number;
  readonly needsApproval: boolean;
}

/** The records that were named by key but did not become targets, and why. */
async function leftOut(
  targets: ActionTargets,
  session: HomeSession,
  visit: Visit,
  id: string,
  choice: Choice,
  named: readonly string[],
): Promise<Map<string, Result>> {
  const { resource, chosen } = choice;
  const frozen = new Set((await pendingTargets(session, id, resource, 0, named.length)).map(({ key }) => key));
  const found = await targets.keysIn(session, visit, chosen, named);
  return new Map(
    named.flatMap((key, index): [string, Result][] => {
      if (frozen.has(found[index] ?? key)) return [];
      return [[key, found[index] === undefined ? SKIPPED.unknown_record : SKIPPED.not_applicable]];
    }),
  );
}

function noTargets({ resource, action }: BoundAction, skipped: ReadonlyMap<string, Result>): Problem {
  const [first] = skipped.keys();
  const noneExists = [...skipped.values()].every(({ code }) => code === 'unknown_record');
  if (first !== undefined && noneExists) return recordNotFound(resource, first);
  return new Problem(409, 'no_targets', `The action ${quote(action.name)} applies to none of the chosen records.`);
}

export function requireAtMost({ action }: BoundAction, count: number): void {
  const most = action.maxRecords ?? DEFAULTS.maxRecords;
  if (count <= most) return;
  const detail = `The action ${quote(action.name)} takes ${most === 1 ? 'one record' : `${most} records`} at most.`;
  throw new Problem(400, 'limit_exceeded', detail, { limit: 'maxRecords' });
}

/** Stores a run's targets. */
export async function freeze(
  targets: ActionTargets,
  session: HomeSession,
  visit: Visit,
  id: string,
  choice: Choice,
  body: ActionRequest,
): Promise<Frozen> {
  const { action, chosen, applies, sensitive } = choice;
  const limit = (action.maxRecords ?? DEFAULTS.maxRecords) + 1;
  const count = await targets.freeze(session, visit, id, chosen.narrowed(applies), watchedBy(choice), limit);
  requireAtMost(choice, count);
  const skipped = await leftOut(targets, session, visit, id, choice, [...new Set(body.keys)]);
  if (count === 0) throw noTargets(choice, skipped);
  if (count !== (body.expected_count ?? count)) {
    const detail = `The action would now run on ${count} records, not ${body.expected_count}. Nothing was done.`;
    throw new Problem(409, 'count_changed', detail, { pointer: '/expected_count', count });
  }
  await insertSkipped(session, id, count, skipped);
  const needsApproval = sensitive !== NEVER && (await targets.any(session, visit, id, watchedBy(choice), sensitive));
  return { count, skipped: skipped.size, needsApproval };
}
