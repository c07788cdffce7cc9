import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../../catalog/model.js';
import { Home, type HomeQueryable } from '../../../../db/home.js';
import { raw, type Sql, sql } from '../../../../db/sql.js';
import { Problem, quote } from '../../../../query/problem.js';
import { encodeKey } from '../../../../query/record-key.js';
import { keptInForce } from '../../../core/registry/precedence-table.js';
import { ADMIN_ROLE } from '../../../core/roles/role.js';
import { SharedNames } from '../../views/shared-names.js';
import { EVERYONE, offeredTo, takenName } from '../../views/sharing.js';
import type { SavedChart } from './chart.js';
import { DashboardSettings } from './dashboard-settings.js';

export interface SavedDashboard {
  readonly id: string;
  readonly name: string;
  readonly shared_with: readonly string[];
  readonly charts: readonly SavedChart[];
  readonly origin: 'api' | 'code';
  readonly owner_id: string | null;
  readonly owner: string | null;
}

export const KIND = 'dashboards';
const MOST_EACH = 100;
const DASHBOARDS = raw(`
  SELECT d.id, d.name, shared_with, charts, 'api' AS origin, owner_id, u.email AS owner
  FROM backroom.dashboards d LEFT JOIN backroom.users u ON u.id = owner_id`);

/** The rows of `backroom.dashboards`, after the dashboards that the options declare. */
@Injectable()
export class DashboardTable {
  readonly names = new SharedNames<SavedDashboard>(KIND);
  readonly declared: readonly SavedDashboard[];

  constructor(
    private readonly home: Home,
    { dashboards }: DashboardSettings,
  ) {
    this.declared = dashboards.map(({ name, shared_with = [EVERYONE], charts }) => ({
      id: encodeKey([name]),
      name,
      shared_with,
      charts: charts.map((chart, index) => ({ ...chart, id: String(index) })),
      origin: 'code',
      owner_id: null,
      owner: null,
    }));
  }

  /** Private ones too, unless their author is gone. */
  async inUse(): Promise<SavedDashboard[]> {
    const stored = await this.home.query<SavedDashboard>(
      sql`${DASHBOARDS} WHERE (owner_id IS NOT NULL OR shared_with <> '{}') AND NOT ${this.isSetAside()} ORDER BY d.name, d.id`,
    );
    return [...this.declared, ...stored];
  }

  shared(home: HomeQueryable): Promise<SavedDashboard[]> {
    return home.query<SavedDashboard>(sql`${DASHBOARDS} WHERE shared_with <> '{}'`);
  }

  /** One that is set aside is in no list, but its `id` still leads its editors to it, so that they can rename it. */
  async offered(caller: Caller, id = ''): Promise<SavedDashboard[]> {
    const isAsked = sql`d.id::text = ${id} AND (${caller.role === ADMIN_ROLE} OR owner_id::text = ${caller.id})`;
    const stored = await this.home.query<SavedDashboard>(
      sql`${DASHBOARDS} WHERE ${offeredTo(caller)} AND (NOT ${this.isSetAside()} OR ${isAsked}) ORDER BY d.name, d.id`,
    );
    return [...this.declaredFor(caller), ...stored];
  }

  /**
   * Locks the row until the transaction ends, so that two people who change different charts do not overwrite each
   * other.
   */
  async lock(transaction: HomeQueryable, id: string, caller?: Caller): Promise<SavedDashboard | undefined> {
    const [stored] = await transaction.query<SavedDashboard>(
      sql`${DASHBOARDS} WHERE d.id::text = ${id} AND ${caller ? offeredTo(caller) : raw('TRUE')} FOR UPDATE OF d`,
    );
    return stored ?? (caller && this.declaredFor(caller).find((dashboard) => dashboard.id === id));
  }

  async checkRoom(transaction: HomeQueryable, { id }: Caller): Promise<void> {
    const last = await transaction.query(
      sql`SELECT FROM backroom.dashboards WHERE owner_id = ${id} OFFSET ${MOST_EACH - 1}`,
    );
    if (last.length > 0) throw new Problem(400, 'limit_exceeded', `A user has ${MOST_EACH} dashboards at most.`);
  }

  /** Refuses to give an owner a second dashboard of one name. The transaction must hold `lockRegistry`. */
  async checkName(transaction: HomeQueryable, { id, owner_id, name }: SavedDashboard): Promise<void> {
    const [found] = await transaction.query<{ taken: boolean | null }>(sql`
      SELECT bool_and(id <> ${id}) AS taken FROM backroom.dashboards WHERE (owner_id, name) = (${owner_id}, ${name})`);
    if (found?.taken) throw takenName(`There is a dashboard ${quote(name)} already.`);
  }

  /** Without `after`, it deletes. */
  async write(transaction: HomeQueryable, before?: SavedDashboard, after?: SavedDashboard): Promise<void> {
    if (after) return this.save(transaction, after);
    if (!before) return;
    await transaction.query(sql`DELETE FROM backroom.dashboards WHERE id = ${before.id}`);
    if (before.shared_with.length > 0) await this.names.keep(transaction, before.id, before);
  }

  private async save(
    transaction: HomeQueryable,
    { id, name, charts, shared_with, owner_id }: SavedDashboard,
  ): Promise<void> {
    await transaction.query(sql`
      INSERT INTO backroom.dashboards (id, name, charts, shared_with, owner_id)
      VALUES (${id}, ${name}, ${JSON.stringify(charts)}, ${shared_with}, ${owner_id})
      ON CONFLICT (id) DO UPDATE SET (name, charts, shared_with, owner_id, updated_at) =
        (excluded.name, excluded.charts, excluded.shared_with, excluded.owner_id, now())`);
  }

  /** The condition that the code has taken a row's name in the registry. */
  private isSetAside(): Sql {
    const key = sql`coalesce((SELECT key FROM backroom.shared_names n WHERE kind = ${KIND} AND n.id = d.id), d.name)`;
    const declared = this.declared.map(({ name }) => name);
    return sql`(shared_with <> '{}' AND ${key} IN (SELECT unnest(${declared}::text[]) EXCEPT ${keptInForce(KIND)}))`;
  }

  private declaredFor({ role }: Caller): SavedDashboard[] {
    return this.declared.filter(
      ({ shared_with: roles }) => role === ADMIN_ROLE || roles.includes(EVERYONE) || roles.includes(role),
    );
  }
}
