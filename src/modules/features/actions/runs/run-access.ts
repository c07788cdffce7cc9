import { z } from 'zod';
import type { Resource } from '../../../../catalog/model.js';
import type { Predicate } from '../../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../../catalog/resolve/rules.js';
import type { HomeSession } from '../../../../db/home.js';
import { EMPTY, join, raw, type Sql, sql } from '../../../../db/sql.js';
import { readableResources, type Visit } from '../../../core/access/gate.js';
import { mayApprove } from '../../../core/access/rights.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';
import type { ActionTargets } from '../../../core/targets/action-targets.js';
import type { Action } from '../define/definition.js';
import { actionsOn, approves } from '../define/find-action.js';
import { prepareLinks } from './form-links.js';
import type { RunRow } from './run-table.js';

/** Which runs exist for one caller. */
export interface RunAccess {
  readonly visit: Visit;
  readonly actions: readonly Action[];
  readonly targets: ActionTargets;
  /** A condition on the run `r`: it is their own, or they may approve it and can see one of its targets. */
  readonly visible: Sql;
}

/** The caller's scope, if their role has one here. */
function ownScope({ context }: Visit, resource: Resource): Predicate | undefined {
  return context.policy.scope(resource) && scopeOf(resource, context);
}

/**
 * The condition that limits which of a run's targets the caller may see. There is none for the requester, who chose
 * them.
 */
export function visibleTargets(visit: Visit, run: RunRow, resource: Resource | undefined): Predicate | undefined {
  return resource && run.requester_id !== visit.request.caller.id ? ownScope(visit, resource) : undefined;
}

/** Those who approve a shortcut because they manage it get no sight of another action that once had its name. */
function runsOf(actions: readonly Action[], visit: Visit, resource: Resource): Sql {
  const named = actions.filter(({ name }) => mayApprove(visit, resource, name));
  const managed = actions.filter((action) => !named.includes(action));
  const each = managed.map(
    ({ name, simple }) => sql`(r.action = ${name} AND split_part(r.revision, '.', 1) = ${simple?.effect})`,
  );
  return sql`(${join([sql`r.action = ANY(${named.map(({ name }) => name)})`, ...each], ' OR ')})`;
}

/**
 * Settles what it needs before a connection is held, and gives a function for the rest. With `only`, the result is right
 * for that run alone.
 */
export async function prepareRunAccess(
  visit: Visit,
  actions: readonly Action[],
  targets: ActionTargets,
  only?: string,
): Promise<(session: HomeSession) => Promise<RunAccess>> {
  const { id, role } = visit.request.caller;
  const readable = readableResources(visit.context);
  const decided = readable.flatMap((resource) => {
    const all = actionsOn(actions, resource);
    // The scope is resolved even if the caller approves nothing here, because the labels in their own runs are read
    // through it.
    const where = all.length > 0 ? ownScope(visit, resource) : undefined;
    const own = all.filter((action) => approves(visit, resource, action));
    return own.length === 0 ? [] : { resource, which: runsOf(own, visit, resource), where };
  });
  for (const { form } of actions) await prepareLinks(visit, form);
  await visit.segments.settle();
  return async (session) => {
    const approvable: Sql[] = [];
    for (const { resource, which, where } of decided) {
      const theirs = sql`r.resource = ${resource.name} AND ${which}`;
      const candidates = sql`r.approval IS NOT NULL AND r.requester_id <> ${id} AND ${theirs}
      ${only === undefined ? EMPTY : sql`AND r.id = ${z.uuid().safeParse(only).data ?? null}`}`;
      const seen = where && sql`AND ${await targets.someMatch(session, visit, candidates, resource, where)}`;
      approvable.push(sql`(${theirs} ${seen ?? EMPTY})`);
    }
    const theirsToDecide = sql`(r.approval IS NOT NULL AND r.requester_id <> ${id} AND (${join([raw('false'), ...approvable], ' OR ')}))`;
    const own = sql`(r.requester_id = ${id} AND r.resource = ANY(${readable.map(({ name }) => name)}))`;
    return {
      visit,
      actions,
      targets,
      visible: role === ADMIN_ROLE ? raw('true') : sql`(${own} OR ${theirsToDecide})`,
    };
  };
}

/** A run's resource and action. Either is absent if it has since been removed from the catalog, the code or the registry. */
export function subjectOf({ visit, actions }: RunAccess, run: RunRow): { resource?: Resource; action?: Action } {
  const resource = visit.context.catalog.resources.get(run.resource);
  return { resource, action: resource && actionsOn(actions, resource).find(({ name }) => name === run.action) };
}
