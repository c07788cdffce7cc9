import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../../catalog/model.js';
import type { HomeQueryable } from '../../../../db/home.js';
import { type Problem, quote } from '../../../../query/problem.js';
import { resourceNamed } from '../../../core/access/gate.js';
import {
  type Declared,
  type Identity,
  joinName,
  type Kind,
  type KindTable,
  type Reference,
  type Trial,
} from '../../../core/registry/kind.js';
import { faultsInSharing } from '../../../core/registry/known-roles.js';
import { readKeptInForce } from '../../../core/registry/precedence-table.js';
import { Registry } from '../../../core/registry/registry.js';
import { faultOf, usesOfQuery, usesOfRoles } from '../../../core/registry/uses.js';
import { addVersion } from '../../../core/registry/version-table.js';
import { isSameJson } from '../../../core/saves/previous.js';
import { isShared, type SharedRows, writeOwned, writeShared } from '../../views/shared-rows.js';
import { EVERYONE } from '../../views/sharing.js';
import { VIEWS } from '../../views/view-kind.js';
import type { ViewDefinition } from '../../views/view-schemas.js';
import { ViewTable } from '../../views/view-table.js';
import type { Chart, SavedChart } from './chart.js';
import { definitionOf, isPrivate, normalized, withIds, withView } from './dashboard-definition.js';
import { type DashboardDefinition, dashboardDefinitionSchema } from './dashboard-schemas.js';
import { DashboardTable, KIND, type SavedDashboard } from './dashboard-table.js';
import { resolveChart } from './read-charts.js';

/** Shared dashboards in the registry, and those that the code declares. */
@Injectable()
export class DashboardKind implements Kind<DashboardDefinition> {
  readonly name = KIND;
  readonly noun = 'dashboard';
  readonly order = 60;
  readonly schema = dashboardDefinitionSchema;
  readonly table: KindTable<DashboardDefinition>;
  private readonly rows: SharedRows<SavedDashboard, DashboardDefinition>;
  private readonly inCode: readonly DashboardDefinition[];

  constructor(
    registry: Registry,
    dashboards: DashboardTable,
    private readonly views: ViewTable,
  ) {
    this.inCode = dashboards.declared.map((dashboard) => normalized(dashboard));
    this.rows = {
      names: dashboards.names,
      declared: this.inCode.map(({ name }) => ({ resource: '', key: name })),
      placeOf: ({ name, key = name }) => ({ resource: '', key }),
      lock: (transaction, id) => dashboards.lock(transaction, id),
      matches: async (transaction, row, definition) => {
        const { shared_with, key } = definition;
        return isSameJson(definitionOf({ ...row, shared_with }, key, await views.names.keys(transaction)), definition);
      },
      checkName: (transaction, row) => dashboards.checkName(transaction, row),
      rowOf: (transaction, definition, id, earlier) => this.rowOf(transaction, definition, id, earlier),
      write: (transaction, before, after) => dashboards.write(transaction, before, after),
    };
    this.table = {
      read: async (home) => {
        const [keys, viewKeys] = [await dashboards.names.keys(home), await views.names.keys(home)];
        return (await dashboards.shared(home)).map((one) => definitionOf(one, keys.get(one.id), viewKeys));
      },
      write: (transaction, change) => writeShared(this.rows, transaction, change),
      omissions: async (home) => {
        const [keys, viewKeys] = [await dashboards.names.keys(home), await views.names.keys(home)];
        return (await dashboards.shared(home)).flatMap(({ id, name, charts }) =>
          charts
            .filter((chart) => isPrivate(chart, viewKeys))
            .map((chart) => ({
              name: joinName(keys.get(id)),
              detail: `The chart ${quote(chart.name)} of the dashboard ${quote(name)} is left out, because its view is not shared.`,
            })),
        );
      },
      prevailing: async (home) => new Set([...(await readKeptInForce(home, KIND))].map((key) => joinName(key))),
      settle: (transaction) => dashboards.names.settle(transaction),
    };
    registry.register(this);
  }

  normalize(definition: DashboardDefinition): DashboardDefinition {
    return normalized(definition, definition.key);
  }

  identify({ name, key = name }: DashboardDefinition): Identity {
    return { name: joinName(key), label: name };
  }

  declared(): Declared<DashboardDefinition>[] {
    return this.inCode.map((definition) => ({ ...this.identify(definition), definition }));
  }

  async check(definition: DashboardDefinition, trial: Trial): Promise<Problem[]> {
    const { visit } = trial;
    const faults = definition.charts.map((chart, index) =>
      faultOf(() => {
        const [root, found] = [`/charts/${index}`, this.viewOf(chart, definition, trial)];
        const resource = resourceNamed(chart.resource, visit.context, `${root}/resource`);
        resolveChart(chart, resource, visit, found && { ...found.view, id: found.name }, root);
      }),
    );
    return [...(await Promise.all(faults)).flat(), ...faultsInSharing(definition.shared_with, trial, EVERYONE)];
  }

  uses(definition: DashboardDefinition, trial: Trial): Reference[] {
    const ofCharts = definition.charts.flatMap((chart) => {
      const name = this.viewOf(chart, definition, trial)?.name;
      return [...usesOfQuery(chart.query, chart.resource, trial.visit), ...(name ? [{ kind: VIEWS, name }] : [])];
    });
    return [...ofCharts, ...usesOfRoles(definition.shared_with)];
  }

  /** Saves any dashboard, and adds a version if it is or was shared. The transaction must hold `lockRegistry`. */
  async save(transaction: HomeQueryable, by: Caller, before?: SavedDashboard, after?: SavedDashboard): Promise<void> {
    const isDeclared = (name: string | undefined): boolean => this.inCode.some((one) => one.name === name);
    const isNewName = isShared(after) && !(isShared(before) && before.name === after.name);
    // Renaming it is the way to end a clash with the code.
    const renew = isNewName && isDeclared((await this.rows.names.keys(transaction)).get(after.id) ?? before?.name);
    const keys = await writeOwned(this.rows, transaction, [before, after], renew);
    if (keys.every((key) => key === undefined)) return;
    const viewKeys = await this.views.names.keys(transaction);
    const [was, is] = [before, after].map((one, at) =>
      one && keys[at] ? definitionOf(one, keys[at], viewKeys) : undefined,
    );
    await addVersion(transaction, by, this, was, is);
  }

  /** A stored chart names its view by its key, and one in the code by its present name. */
  private viewOf(
    { resource, query }: Chart,
    dashboard: DashboardDefinition,
    trial: Trial,
  ): { name: string; view: ViewDefinition } | undefined {
    if (query?.view === undefined) return undefined;
    const isMeant = ([name, view]: [string, ViewDefinition]): boolean =>
      this.inCode.includes(dashboard)
        ? view.resource === resource && view.name === query.view
        : name === joinName(resource, query.view);
    const found = [...trial.inForce<ViewDefinition>(VIEWS)].find(isMeant);
    return found && { name: found[0], view: found[1] };
  }

  private async rowOf(
    transaction: HomeQueryable,
    { name, shared_with, charts: defined }: DashboardDefinition,
    id: string,
    earlier: SavedDashboard | undefined,
  ): Promise<SavedDashboard> {
    const { names } = this.views;
    await names.settle(transaction);
    const bound: Chart[] = [];
    for (const chart of defined) {
      const key = chart.query?.view;
      const view = key === undefined ? undefined : await names.find(transaction, { resource: chart.resource, key });
      bound.push(withView(chart, view?.id));
    }
    const [keys, kept] = [await names.keys(transaction), new Set<SavedChart>()];
    for (const chart of earlier?.charts.filter((one) => isPrivate(one, keys)) ?? []) {
      // One whose view has been deleted gives way to a chart of its name.
      const hasNamesake = defined.some((other) => other.name === chart.name);
      if (!hasNamesake || (await this.views.lock(transaction, chart.query?.view ?? ''))) kept.add(chart);
    }
    const charts = withIds(bound, earlier?.charts ?? [], kept);
    return { id, name, shared_with, charts, origin: 'api', owner_id: null, owner: null };
  }
}
