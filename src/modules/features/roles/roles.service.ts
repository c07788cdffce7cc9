import { Injectable } from '@nestjs/common';
import { Home, type HomeSession } from '../../../db/home.js';
import { Problem, quote } from '../../../query/problem.js';
import { Gate, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { addVersion, lockRegistry } from '../../core/registry/version-table.js';
import type { Role } from '../../core/roles/role.js';
import type { RoleChanges, RoleDescription } from '../../core/roles/role-schemas.js';
import { RoleSettings } from '../../core/roles/role-settings.js';
import { countUsers, type KnownRole, readRoles, roleNamed, saveRole } from '../../core/roles/role-table.js';
import { inTransaction, lockUsers } from '../../core/roles/users-lock.js';
import { once } from '../../core/saves/idempotency.js';
import { type Based, checkPrevious } from '../../core/saves/previous.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import { RoleKind } from './role-kind.js';

function editable(name: string, roles: readonly KnownRole[]): Role {
  const { origin, ...role } = roleNamed(name, roles);
  if (origin === 'api') return role;
  const why = origin === 'code' ? 'is declared in code, and changes there' : 'is built in';
  throw new Problem(409, 'role_read_only', `The role ${quote(name)} ${why}.`);
}

export type BasedRoleChanges = RoleChanges & { readonly previous?: { readonly permissions: Based['previous'] } };

/** Each entry is compared by itself. A replacement also removes entries, so its author has to have seen them all. */
function checkEntries(previous: Based['previous'], { permissions }: Role, sent: RoleChanges, replace: boolean): void {
  const absent = (entries: object = {}): object => Object.fromEntries(Object.keys(entries).map((name) => [name, null]));
  const seen = { ...(replace && absent(permissions)), ...previous };
  checkPrevious(seen, { ...absent(seen), ...permissions }, sent.permissions ?? {});
}

@Injectable()
export class RolesService {
  constructor(
    private readonly gate: Gate,
    private readonly home: Home,
    private readonly settings: RoleSettings,
    private readonly audit: AuditLog,
    private readonly kind: RoleKind,
  ) {}

  async names(): Promise<string[]> {
    return (await readRoles(this.home, this.settings.roles)).map(({ name }) => name);
  }

  async list(request: RequestContext): Promise<RoleDescription[]> {
    const [roles, users] = await Promise.all([readRoles(this.home, this.settings.roles), countUsers(this.home)]);
    return this.gate.enterWithLatestSchema(request, async (visit) => {
      const described: RoleDescription[] = [];
      for (const role of roles) described.push(await this.describe(role, users, visit));
      return described;
    });
  }

  async show(request: RequestContext, name: string): Promise<RoleDescription> {
    const role = roleNamed(name, await readRoles(this.home, this.settings.roles));
    const users = await countUsers(this.home);
    return this.gate.enterWithLatestSchema(request, (visit) => this.describe(role, users, visit));
  }

  async create(request: RequestContext, role: Role): Promise<RoleDescription> {
    await this.change(request, async (transaction, roles, visit) => {
      if (roles.some(({ name }) => name === role.name)) {
        throw new Problem(409, 'name_taken', `There is already a role ${quote(role.name)}.`, { pointer: '/name' });
      }
      await this.save(transaction, visit, role.name, role);
    });
    return this.show(request, role.name);
  }

  /** With `replace`, the entries that are not sent are removed. */
  async update(
    request: RequestContext,
    name: string,
    { previous, ...sent }: BasedRoleChanges,
    replace = false,
  ): Promise<RoleDescription> {
    await this.change(request, async (transaction, roles, visit) => {
      const before = editable(name, roles);
      if (sent.name !== undefined && sent.name !== name) {
        const detail = "A role's name cannot change, since views and segments are shared by it.";
        throw new Problem(400, 'invalid_request', detail, { pointer: '/name', hint: 'Make another role.' });
      }
      if (previous) checkEntries(previous.permissions, before, sent, replace);
      const entries = Object.entries({ ...(!replace && before.permissions), ...sent.permissions });
      const kept = entries.flatMap(([entry, permission]) => (permission ? [[entry, permission] as const] : []));
      await this.save(transaction, visit, name, { name, permissions: Object.fromEntries(kept) }, before);
    });
    return this.show(request, name);
  }

  remove(request: RequestContext, name: string): Promise<void> {
    return this.change(request, (transaction, roles, visit) =>
      this.save(transaction, visit, name, undefined, editable(name, roles)),
    );
  }

  private async describe(role: KnownRole, users: ReadonlyMap<string, number>, visit: Visit): Promise<RoleDescription> {
    const faults = await this.kind.check(role, { visit });
    const problems = faults.map(({ details: { pointer = '' }, message }) => ({ pointer, detail: message }));
    return { ...role, editable: role.origin === 'api', users: users.get(role.name) ?? 0, problems };
  }

  private async save(transaction: HomeSession, visit: Visit, name: string, after?: Role, before?: Role): Promise<void> {
    const [fault] = after ? this.kind.faultsInNames(after, visit) : [];
    if (fault) throw fault;
    await (after ? saveRole(transaction, after) : this.kind.delete(transaction, name));
    await addVersion(transaction, visit.request.caller, this.kind, before, after);
    const action = before ? (after ? 'role.update' : 'role.delete') : 'role.create';
    await this.audit.record(transaction, visit.request, { action, before, after, details: { role: name } });
  }

  private change(
    request: RequestContext,
    work: (transaction: HomeSession, roles: readonly KnownRole[], visit: Visit) => Promise<void>,
  ): Promise<void> {
    return this.gate.enterWithLatestSchema(request, (visit) =>
      inTransaction(this.home, (transaction) =>
        once(transaction, request, async () => {
          await lockRegistry(transaction);
          await lockUsers(transaction);
          await work(transaction, await readRoles(transaction, this.settings.roles), visit);
        }),
      ),
    );
  }
}
