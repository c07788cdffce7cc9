import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../catalog/model.js';
import type { HomeQueryable } from '../../../db/home.js';
import type { Problem } from '../../../query/problem.js';
import { resourceNamed } from '../../core/access/gate.js';
import { resolveQuery } from '../../core/reader/planning/plan-query.js';
import {
  type Identity,
  joinName,
  type Kind,
  type KindTable,
  type Reference,
  type Trial,
} from '../../core/registry/kind.js';
import { faultsInSharing } from '../../core/registry/known-roles.js';
import { Registry } from '../../core/registry/registry.js';
import { faultOf, usesOfQuery, usesOfRoles } from '../../core/registry/uses.js';
import { addVersion } from '../../core/registry/version-table.js';
import { isSameJson } from '../../core/saves/previous.js';
import { type SharedRows, writeOwned, writeShared } from './shared-rows.js';
import { EVERYONE } from './sharing.js';
import { type ViewDefinition, viewDefinitionSchema } from './view-schemas.js';
import { type ViewFields, type ViewRow, ViewTable } from './view-table.js';

export const VIEWS = 'views';

function definitionOf({ name, resource, query, shared_with }: ViewFields, key = name): ViewDefinition {
  return { name, ...(key !== name && { key }), resource, query, shared_with: [...shared_with] } as ViewDefinition;
}

/** Shared views in the registry. A private one is its owner's affair. */
@Injectable()
export class ViewKind implements Kind<ViewDefinition> {
  readonly name = VIEWS;
  readonly noun = 'view';
  readonly order = 50;
  readonly schema = viewDefinitionSchema;
  readonly table: KindTable<ViewDefinition>;
  private readonly rows: SharedRows<ViewRow, ViewDefinition>;

  constructor(registry: Registry, views: ViewTable) {
    this.rows = {
      names: views.names,
      placeOf: ({ resource, name, key = name }) => ({ resource, key }),
      lock: (transaction, id) => views.lock(transaction, id),
      matches: (_, row, { name, resource, query }) =>
        Promise.resolve(isSameJson([row.name, row.resource, row.query], [name, resource, query])),
      checkName: (transaction, row) => views.checkName(transaction, row),
      rowOf: (_, definition, id) => Promise.resolve({ ...definition, id, owner_id: null }),
      write: (transaction, before, after) => views.write(transaction, before, after),
    };
    this.table = {
      read: async (home) => {
        const keys = await views.names.keys(home);
        return (await views.shared(home)).map((view) => definitionOf(view, keys.get(view.id)));
      },
      write: (transaction, change) => writeShared(this.rows, transaction, change),
      settle: (transaction) => views.names.settle(transaction),
    };
    registry.register(this);
  }

  normalize(definition: ViewDefinition): ViewDefinition {
    return definitionOf(definition, definition.key);
  }

  identify({ resource, name, key = name }: ViewDefinition): Identity {
    return { name: joinName(resource, key), label: name, resource };
  }

  async check({ resource, query, shared_with }: ViewDefinition, trial: Trial): Promise<Problem[]> {
    const { visit } = trial;
    const resolve = (): unknown =>
      resolveQuery(query, resourceNamed(resource, visit.context, '/resource'), visit, '/query');
    return [...(await faultOf(resolve)), ...faultsInSharing(shared_with, trial, EVERYONE)];
  }

  uses({ resource, query, shared_with }: ViewDefinition, { visit }: Trial): Reference[] {
    return [...usesOfQuery(query, resource, visit), ...usesOfRoles(shared_with)];
  }

  /** Saves any view, and adds a version if it is or was shared. The transaction must hold `lockRegistry`. */
  async save(transaction: HomeQueryable, author: Caller, before?: ViewRow, after?: ViewRow): Promise<void> {
    const keys = await writeOwned(this.rows, transaction, [before, after]);
    const [was, is] = [before, after].map((view, at) => (view && keys[at] ? definitionOf(view, keys[at]) : undefined));
    await addVersion(transaction, author, this, was, is);
  }
}
