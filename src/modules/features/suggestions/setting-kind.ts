import { Injectable } from '@nestjs/common';
import type { StoredSetting } from '../../../catalog/define/stored-setting.js';
import { groupBy } from '../../../catalog/group-by.js';
import { shortName } from '../../../catalog/introspect/schema.js';
import type { Catalog, Resource } from '../../../catalog/model.js';
import { Home, type HomeSession } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import { Directory } from '../../../segments/definitions/directory.js';
import { CatalogService } from '../../core/catalog/catalog.service.js';
import { readSettings } from '../../core/catalog/setting-table.js';
import type { Snapshot } from '../../core/catalog/snapshot.js';
import type { Broken } from '../../core/registry/dependents.js';
import type { Change, Identity, Kind, KindTable, Reference, Trial } from '../../core/registry/kind.js';
import { Registry } from '../../core/registry/registry.js';
import type { Stage } from '../../core/registry/trials.js';
import { isSameJson } from '../../core/saves/previous.js';
import { RowSampler } from '../../core/unscoped/row-sampler.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { faultsInContentTypes } from './content-types.js';
import { removeDecisions, saveDecisions } from './decision-table.js';
import type { Kind as SuggestionKind } from './find/finding.js';
import { scanned } from './find/scan.js';
import { harmsOf, type Side } from './harms.js';
import { fragmentOf, pointerTo, type SettingDefinition, settingDefinitionSchema, settingOf } from './setting-schema.js';

const byTable = new WeakMap<Catalog, Map<string, Resource[]>>();

function resourceOf(table: string, catalog: Catalog): Resource | undefined {
  const known = byTable.get(catalog) ?? groupBy(scanned(catalog), (resource) => shortName(resource.table));
  byTable.set(catalog, known);
  return known.get(table)?.[0];
}

function suggestionKindOf({
  relations,
  polymorphic,
  fields,
  soft_delete,
  timestamps,
}: SettingDefinition): SuggestionKind {
  if (relations ?? polymorphic) return 'relation';
  if (fields) return 'secret';
  return soft_delete ? 'scope' : timestamps ? 'timestamps' : 'lock_version';
}

/** Accepted suggestions in the registry. A dismissed one changes nothing, and so is not in it. */
@Injectable()
export class SettingKind implements Kind<SettingDefinition> {
  readonly name = 'settings';
  readonly noun = 'setting';
  readonly order = 10;
  readonly schema = settingDefinitionSchema;
  private readonly staged = new WeakMap<Catalog, Snapshot>();

  readonly table: KindTable<SettingDefinition> = {
    read: async (home) => (await readSettings(home)).all.map(({ name, definition }) => settingOf(name, definition)),
    write: (transaction, change, trial) => this.write(transaction, change, trial),
    stage: (directory, stored) => this.stage(directory, stored),
    afterCommit: async () => {
      await this.catalog.refresh();
    },
  };

  constructor(
    registry: Registry,
    private readonly home: Home,
    private readonly catalog: CatalogService,
    private readonly sampler: RowSampler,
    private readonly actions: ActionSettings,
  ) {
    registry.register(this);
  }

  identify({ name, table }: SettingDefinition): Identity {
    return { name, label: name, resource: resourceOf(table, this.catalog.current)?.name };
  }

  async check(setting: SettingDefinition, { visit: { context } }: Trial): Promise<Problem[]> {
    const flag = this.snapshotOf(context.catalog).flags.get(setting.name);
    const resource = resourceOf(setting.table, context.catalog);
    if (flag) {
      const { detail, cause = detail, hint, path } = flag;
      return [new Problem(400, 'invalid_setting', cause, { pointer: pointerTo(path), hint })];
    }
    return resource ? faultsInContentTypes(setting, resource, context.catalog, this.sampler) : [];
  }

  uses({ table, relations = {}, polymorphic = {} }: SettingDefinition, { visit }: Trial): Reference[] {
    const targets = [
      ...Object.values(relations).map(({ target }) => target),
      ...Object.values(polymorphic).flatMap((pair) => Object.values(pair.targets)),
    ];
    return [table, ...targets].map((one) => ({
      kind: 'resources',
      name: resourceOf(one, visit.context.catalog)?.name ?? one,
    }));
  }

  harms(changes: readonly Change[], before: Stage, after: Stage): Broken[] {
    const sideOf = ({ whole }: Stage): Side => ({
      trial: whole,
      snapshot: this.snapshotOf(whole.visit.context.catalog),
    });
    const [cause] = changes.flatMap((change) => after.contents.find(change) ?? before.contents.find(change) ?? []);
    const onlyAdds = changes.every((change) => !change.before);
    return harmsOf(sideOf(before), sideOf(after), this.actions.actions, onlyAdds).flatMap(({ kind, name, detail }) => {
      const role = kind === 'role' ? after.contents.find({ kind: 'roles', name }) : undefined;
      return role ? { entry: role, detail } : cause ? { entry: cause, detail, outside: { noun: kind, name } } : [];
    });
  }

  /** The table's columns and its OID, which let a setting follow it through a migration. */
  marksOf(table: string): Pick<StoredSetting, 'columns'> & { readonly oid: number | undefined } {
    const schema = this.catalog.tables.find((one) => shortName(one.table) === table);
    return { columns: schema?.columns.map(({ name }) => name) ?? [], oid: schema?.oid };
  }

  private snapshotOf(catalog: Catalog): Snapshot {
    return this.staged.get(catalog) ?? this.catalog.latest;
  }

  /** A setting that changes goes to the end, as it does in the table. */
  private async stage(directory: Directory, stored: ReadonlyMap<string, SettingDefinition>): Promise<Directory> {
    const kept = (await readSettings(this.home)).all.filter(({ name, definition }) =>
      isSameJson(settingOf(name, definition), stored.get(name)),
    );
    const names = new Set(kept.map(({ name }) => name));
    const added = [...stored.values()]
      .filter(({ name }) => !names.has(name))
      .map((one) => ({ name: one.name, definition: fragmentOf(one), ...this.marksOf(one.table) }));
    const all = [...kept, ...added];
    const snapshot = this.catalog.trial({ stamp: JSON.stringify(all), all });
    this.staged.set(snapshot.catalog, snapshot);
    return new Directory([...directory.rows.values()], snapshot.catalog, directory.limits);
  }

  private async write(
    transaction: HomeSession,
    { name, after }: Change<SettingDefinition>,
    trial: Trial,
  ): Promise<void> {
    await removeDecisions(transaction, [name]);
    if (!after) return;
    await saveDecisions(transaction, [
      {
        id: name,
        state: 'accepted',
        kind: suggestionKindOf(after),
        resource: this.identify(after).resource ?? after.table,
        field: Object.keys(after.fields ?? {})[0] ?? after.soft_delete ?? after.lock_version ?? null,
        reason: 'It was set in the configuration.',
        change: fragmentOf(after),
        decided_by: trial.visit.request.caller.email,
        ...this.marksOf(after.table),
      },
    ]);
  }
}
