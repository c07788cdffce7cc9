import type { Catalog } from '../../../catalog/model.js';
import { brokenRules } from '../../../catalog/resolve/broken-rules.js';
import { resolveFilter } from '../../../catalog/resolve/filters.js';
import { attempt, quote } from '../../../query/problem.js';
import type { Visit } from '../../core/access/gate.js';
import { grantsOf } from '../../core/access/grants.js';
import type { Snapshot } from '../../core/catalog/snapshot.js';
import type { Trial } from '../../core/registry/kind.js';
import type { Role } from '../../core/roles/role.js';
import type { ActionDefinition } from '../actions/define/definition.js';
import { actionsOn } from '../actions/define/find-action.js';
import type { Dependent } from './suggestion-schemas.js';
import { widenedScopes } from './widened-scopes.js';

/** The registry and the catalog on one side of a change to the settings. */
export interface Side {
  readonly trial: Trial;
  readonly snapshot: Snapshot;
}

/** A role can refer only to records that it may read, so a new relation can close a field to it. */
function closedReferences(role: Role, catalog: Catalog): Dependent[] {
  const { on } = grantsOf(role, catalog);
  const written = [...catalog.resources.values()].filter((resource) =>
    on(resource)?.can.some((right) => right === 'create' || right === 'update'),
  );
  return written.flatMap(({ name, relations }) =>
    [...relations.values()].flatMap(({ owning, declared, links, target }) => {
      const parent = catalog.resources.get(target);
      if (!owning || !declared || !parent || on(parent)) return [];
      const column = quote(links.map(({ from }) => from).join());
      const detail = `It may not read ${quote(target)}, so it cannot set ${column} in ${quote(name)} to one of those.`;
      return { kind: 'role', name: role.name, detail };
    }),
  );
}

/** The relations that would go, or would give their name to another. */
function displacedRelations(before: Catalog, after: Catalog): Dependent[] {
  return [...before.resources.values()].flatMap((resource) =>
    [...resource.relations.values()].flatMap(({ name, target, links }) => {
      const other = after.resources.get(resource.name)?.relations.get(name);
      const isSame = other?.target === target && JSON.stringify(other.links) === JSON.stringify(links);
      return isSame ? [] : { kind: 'relation', name: `${resource.name}.${name}`, detail: 'It would be removed.' };
    }),
  );
}

function brokenConditions(actions: readonly ActionDefinition[], { context }: Visit): Dependent[] {
  return [...context.catalog.resources.values()].flatMap((resource) =>
    actionsOn(actions, resource).flatMap(({ name, when }): Dependent[] =>
      when && !attempt(() => resolveFilter(when, resource, context))
        ? [{ kind: 'action', name, detail: 'Its condition would no longer work.' }]
        : [],
    ),
  );
}

export function newIn(after: readonly Dependent[], before: readonly Dependent[]): Dependent[] {
  const known = new Set(before.map((dependent) => JSON.stringify(dependent)));
  return after.filter((dependent) => !known.has(JSON.stringify(dependent)));
}

/** What a change to the settings would do to the code's definitions, and to roles in which no fault would show. */
export function harmsOf(
  before: Side,
  after: Side,
  actions: readonly ActionDefinition[],
  onlyAdds: boolean,
): Dependent[] {
  const roles = [...after.trial.inForce<Role>('roles').values()];
  const inCode = (detail: string): Dependent => ({ kind: 'definition', name: 'in code', detail });
  const faultsOn = ({ snapshot, trial }: Side): Dependent[] => [
    ...snapshot.mistakes.map(inCode),
    ...roles.flatMap((role) => closedReferences(role, snapshot.catalog)),
    ...brokenConditions(actions, trial.visit),
  ];
  const [was, willBe] = [before.snapshot.catalog, after.snapshot.catalog];
  const { segments, context } = after.trial.visit;
  return [
    ...newIn(faultsOn(after), faultsOn(before)),
    ...widenedScopes(roles, was, segments.directory, context),
    ...[...brokenRules(willBe)].filter((detail) => !before.snapshot.warnings.includes(detail)).map(inCode),
    ...(onlyAdds ? displacedRelations(was, willBe) : []),
  ];
}
