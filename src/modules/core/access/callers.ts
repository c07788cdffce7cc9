import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../catalog/model.js';
import { Home } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import type { Role } from '../roles/role.js';
import { RoleSettings } from '../roles/role-settings.js';

/** A user with the permissions of their role, if that is a stored one. */
export interface CallerRow extends Caller {
  readonly permissions: string | null;
  /** The segments' `DIRECTORY_STAMP`, if it was read along with the user to save the request a query. */
  readonly stamp?: string;
}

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
  /** A role whose JSON has not changed keeps the same object, so that what is cached by that object stays cached. */
  private readonly parsed = new Map<string, { readonly text: string | null; readonly role: Role }>();

  constructor(
    private readonly home: Home,
    private readonly settings: RoleSettings,
  ) {}

  admit({ id, email, role, attributes, permissions, stamp }: CallerRow): Caller {
    const caller = { id, email, role, attributes };
    this.roles.set(caller, this.toRole(role, permissions));
    this.stamps.set(caller, stamp);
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
