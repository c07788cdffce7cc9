import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../catalog/model.js';
import { Home } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import type { Role } from '../roles/role.js';
import { RoleSettings } from '../roles/role-settings.js';
import { DIRECTORY_STAMP } from '../../../segments/definitions/directory-cache.js';
import { REGISTRY_STAMP } from '../definitions/definition-table.js';

/** A user with the permissions of their role, if that is a stored one. */
export interface CallerRow extends Caller {
  readonly permissions: string | null;
  /** The two `STAMPS`, if they were read along with the user. */
  readonly stamp?: string;
  readonly registry_stamp?: string;
}

/** Selected with the user, they tell a request without another query that the segments and definitions are unchanged. */
export const STAMPS = sql`${DIRECTORY_STAMP} AS stamp, ${REGISTRY_STAMP} AS registry_stamp`;

/** Selects a `CallerRow` for the user `u`. */
export const CALLER_COLUMNS = sql`u.id, u.email, u.role, u.attributes,
  (SELECT r.permissions::text FROM backroom.roles r WHERE r.name = u.role) AS permissions`;

/**
 * Remembers each caller's role. The role is read in the same row as the user, so it is never stale and costs no extra
 * query.
 */
@Injectable()
export class Callers {
  private readonly roles = new WeakMap<Caller, Role>();
  private readonly stamps = new WeakMap<Caller, string | undefined>();
  private readonly registryStamps = new WeakMap<Caller, string | undefined>();
  /** A role whose JSON has not changed keeps the same object, so that what is cached by that object stays cached. */
  private readonly parsed = new Map<string, { readonly text: string | null; readonly role: Role }>();

  constructor(
    private readonly home: Home,
    private readonly settings: RoleSettings,
  ) {}

  admit({ id, email, role, attributes, permissions, stamp, registry_stamp }: CallerRow): Caller {
    const caller = { id, email, role, attributes };
    this.roles.set(caller, this.toRole(role, permissions));
    this.stamps.set(caller, stamp);
    this.registryStamps.set(caller, registry_stamp);
    return caller;
  }

  /**
   * Returns the caller's stamp only once, because after its first `Visit` the request may have changed a segment
   * itself.
   */
  takeStamp(caller: Caller): string | undefined {
    const stamp = this.stamps.get(caller);
    this.stamps.delete(caller);
    return stamp;
  }

  registryStampOf(caller: Caller): string | undefined {
    return this.registryStamps.get(caller);
  }

  async roleOf(caller: Caller): Promise<Role> {
    const known = this.roles.get(caller);
    if (known) return known;
    const [row] = await this.home.query<Pick<CallerRow, 'permissions'>>(
      sql`SELECT permissions::text FROM backroom.roles WHERE name = ${caller.role}`,
    );
    return this.toRole(caller.role, row?.permissions ?? null);
  }

  /** A role that does not exist grants nothing. */
  private toRole(name: string, text: string | null): Role {
    const declared = this.settings.roles.find((role) => role.name === name);
    if (declared) return declared;
    const known = this.parsed.get(name);
    if (known?.text === text) return known.role;
    const role = { name, permissions: JSON.parse(text ?? '{}') as Role['permissions'] };
    this.parsed.set(name, { text, role });
    return role;
  }
}
