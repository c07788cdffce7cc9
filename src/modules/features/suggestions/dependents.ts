import { Injectable } from '@nestjs/common';
import type { Catalog } from '../../../catalog/model.js';
import { brokenRules } from '../../../catalog/resolve/broken-rules.js';
import { resolveFilter } from '../../../catalog/resolve/filters.js';
import { Home } from '../../../db/home.js';
import { attempt, quote } from '../../../query/problem.js';
import { Directory } from '../../../segments/definitions/directory.js';
import { checkRule } from '../../../segments/planning/check-definition.js';
import type { Visit } from '../../core/access/gate.js';
import { grantsOf } from '../../core/access/grants.js';
import type { Snapshot } from '../../core/catalog/snapshot.js';
import { readView } from '../../core/reader/planning/saved-queries.js';
import type { Role } from '../../core/roles/role.js';
import { RoleSettings } from '../../core/roles/role-settings.js';
import { readRoles } from '../../core/roles/role-table.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { actionsOn } from '../actions/define/find-action.js';
import { DashboardTable } from '../charts/dashboards/dashboard-table.js';
import { describeDashboard } from '../charts/dashboards/read-charts.js';
import { faultsInRole } from '../roles/check-role.js';
import { ViewTable } from '../views/view-table.js';
import type { Dependent } from './suggestion-schemas.js';
import { widenedScopes } from './widened-scopes.js';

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
export function displacedRelations(before: Catalog, after: Catalog): Dependent[] {
  return [...before.resources.values()].flatMap((resource) =>
    [...resource.relations.values()].flatMap(({ name, target, links }) => {
      const other = after.resources.get(resource.name)?.relations.get(name);
      const isSame = other?.target === target && JSON.stringify(other.links) === JSON.stringify(links);
      return isSame ? [] : { kind: 'relation', name: `${resource.name}.${name}`, detail: 'It would be removed.' };
    }),
  );
}

/** Tells what a change to the stored settings would break, by trying everything that is saved on both catalogs. */
@Injectable()
export class Dependents {
  constructor(
    private readonly home: Home,
    private readonly roles: RoleSettings,
    private readonly actions: ActionSettings,
    private readonly views: ViewTable,
    private readonly dashboards: DashboardTable,
  ) {}

  /** Reads what is saved now, so that the function that it gives needs no connection. */
  async prepare(visit: Visit): Promise<(before: Snapshot, after: Snapshot) => Dependent[]> {
    const roles = await readRoles(this.home, this.roles.roles);
    const [views, dashboards] = [await this.views.inUse(), await this.dashboards.inUse()];
    const { actions } = this.actions;

    const directoryOf = (catalog: Catalog): Directory =>
      new Directory([...visit.segments.directory.rows.values()], catalog, visit.context.limits);

    function faultsIn({ catalog, mistakes }: Snapshot): Dependent[] {
      const context = { ...visit.context, catalog };
      const trial = { ...visit, context };
      const directory = directoryOf(catalog);
      return [
        ...mistakes.map((detail): Dependent => ({ kind: 'definition', name: 'in code', detail })),
        ...roles.flatMap((role) => [
          ...faultsInRole(role, context, actions).map(({ message }): Dependent => ({
            kind: 'role',
            name: role.name,
            detail: message,
          })),
          ...closedReferences(role, catalog),
        ]),
        ...[...directory.rows.values()].flatMap((row): Dependent[] => {
          const { problem } = checkRule(directory, row, visit.request.caller);
          return problem ? [{ kind: 'segment', name: row.label ?? row.name, detail: problem.message }] : [];
        }),
        ...views.flatMap((view): Dependent[] => {
          const reading = readView(view, trial);
          return reading.state === 'broken' ? [{ kind: 'view', name: view.name, detail: reading.cause }] : [];
        }),
        ...dashboards
          .flatMap(
            (dashboard) => describeDashboard(dashboard, { visit: trial, offered: views, all: views })?.charts ?? [],
          )
          .flatMap(({ name, error }): Dependent[] => (error === null ? [] : [{ kind: 'chart', name, detail: error }])),
        ...[...catalog.resources.values()].flatMap((resource) =>
          actionsOn(actions, resource).flatMap(({ name, when }): Dependent[] =>
            when && !attempt(() => resolveFilter(when, resource, context))
              ? [{ kind: 'action', name, detail: 'Its condition would no longer work.' }]
              : [],
          ),
        ),
      ];
    }

    return (before, after) => {
      const known = new Set(faultsIn(before).map((fault) => JSON.stringify(fault)));
      const rules = [...brokenRules(after.catalog)].filter((detail) => !before.warnings.includes(detail));
      return [
        ...faultsIn(after).filter((fault) => !known.has(JSON.stringify(fault))),
        ...widenedScopes(roles, before.catalog, directoryOf(after.catalog), {
          ...visit.context,
          catalog: after.catalog,
        }),
        ...rules.map((detail): Dependent => ({ kind: 'definition', name: 'in code', detail })),
      ];
    };
  }
}
