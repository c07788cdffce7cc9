import { Injectable } from '@nestjs/common';
import type { ZodType } from 'zod';
import { Home, type HomeQueryable } from '../../../db/home.js';
import { Problem, quote } from '../../../query/problem.js';
import type { Visit } from '../../core/access/gate.js';
import { Reader } from '../../core/reader/reader.js';
import {
  type Change,
  type Declared,
  type Identity,
  joinName,
  type Kind,
  type KindTable,
  type Reference,
  type Trial,
} from '../../core/registry/kind.js';
import { Registry } from '../../core/registry/registry.js';
import { usesOfFilter } from '../../core/registry/uses.js';
import { ADMIN_ROLE, ANY, entryFor, type Role } from '../../core/roles/role.js';
import { newRoleSchema } from '../../core/roles/role-schemas.js';
import { RoleSettings } from '../../core/roles/role-settings.js';
import { countUsers, deleteRole, readStoredRoles, saveRole } from '../../core/roles/role-table.js';
import { lockUsers } from '../../core/roles/users-lock.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { actionsInForce } from '../actions/simple/in-force.js';
import { faultsInRole } from './check-role.js';
import { faultsInScopeValues } from './check-scope-values.js';

@Injectable()
export class RoleKind implements Kind<Role> {
  readonly name = 'roles';
  readonly noun = 'role';
  readonly order = 40;
  readonly schema: ZodType<Role> = newRoleSchema;

  readonly table: KindTable<Role> = {
    read: readStoredRoles,
    write: async (transaction, { name, after }) => {
      await lockUsers(transaction);
      await (after ? saveRole(transaction, after) : this.delete(transaction, name));
    },
  };

  constructor(
    registry: Registry,
    private readonly home: Home,
    private readonly settings: RoleSettings,
    private readonly actionSettings: ActionSettings,
    private readonly reader: Reader,
  ) {
    registry.register(this);
  }

  identify({ name }: Role): Identity {
    return { name, label: name };
  }

  declared(): Declared<Role>[] {
    return this.settings.roles.map((role) => ({ ...this.identify(role), definition: role }));
  }

  /** The faults that can be found without asking a source. */
  faultsInNames(role: Role, visit: Visit): Problem[] {
    return faultsInRole(role, visit.context, actionsInForce(visit, this.actionSettings));
  }

  async check(role: Role, { visit }: Pick<Trial, 'visit'>): Promise<Problem[]> {
    return [...this.faultsInNames(role, visit), ...(await faultsInScopeValues(role, visit, this.reader))];
  }

  async guard({ name, after }: Change<Role>): Promise<void> {
    if (name === ADMIN_ROLE)
      throw new Problem(409, 'role_read_only', `The role ${quote(name)} is built in.`, { pointer: '/name' });
    if (!after) await this.checkUnused(this.home, name);
  }

  uses(role: Role, { visit }: Trial): Reference[] {
    return [...visit.context.catalog.resources.keys()].flatMap((resource) => {
      const entry = entryFor(role, resource);
      const { scope, actions = [], approve = [] } = (entry !== undefined && role.permissions[entry]) || {};
      const named = [...actions, ...approve].filter((action) => action !== ANY);
      return [
        ...(entry === resource ? [{ kind: 'resources', name: resource }] : []),
        ...usesOfFilter(scope, resource, visit),
        ...named.map((action) => ({ kind: 'actions', name: joinName(resource, action) })),
      ];
    });
  }

  /** The transaction must hold `lockUsers`. */
  async delete(transaction: HomeQueryable, name: string): Promise<void> {
    await this.checkUnused(transaction, name);
    await deleteRole(transaction, name);
  }

  /** The users of a name that the code declares too lose nothing. */
  private async checkUnused(home: HomeQueryable, name: string): Promise<void> {
    const users = (await countUsers(home)).get(name);
    if (!users || this.settings.roles.some((role) => role.name === name)) return;
    const detail = `The role ${quote(name)} still has ${users === 1 ? 'a user' : `${users} users`}.`;
    throw new Problem(409, 'role_in_use', detail, { hint: 'Give them another role first.' });
  }
}
