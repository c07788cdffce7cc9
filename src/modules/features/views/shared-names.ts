import type { HomeQueryable } from '../../../db/home.js';
import { raw, type Sql, sql } from '../../../db/sql.js';
import { joinName } from '../../core/registry/kind.js';

/** Where a view or a dashboard stands in the registry. A dashboard's `resource` is empty. */
export interface Place {
  readonly resource: string;
  readonly key: string;
}

interface Named extends Place {
  readonly id: string;
}

interface Shared {
  readonly id: string;
  readonly resource: string;
  readonly name: string;
}

/** The ids of the views that shared dashboards chart. */
const CHARTED = sql`
  SELECT chart -> 'query' ->> 'view' FROM backroom.dashboards, json_array_elements(charts) chart WHERE shared_with <> '{}'`;

/**
 * Ties the names in the registry to the rows of shared views, or of shared dashboards. A row's key is the name under
 * which it was shared, with a number if another had that. The tie outlives the row, so that an undo brings back its id.
 * No other view takes the key while a shared dashboard charts it, or the chart's definition would name that one.
 */
export class SharedNames<Remains extends object> {
  private readonly shared: Sql;

  constructor(private readonly kind: 'views' | 'dashboards') {
    const [resource, age] = kind === 'views' ? ['resource', 'created_at'] : [`''`, 'updated_at'];
    this.shared = raw(
      `SELECT id, ${resource} AS resource, name FROM backroom.${kind} WHERE shared_with <> '{}' ORDER BY ${age}, id`,
    );
  }

  /** By id, with those of rows that are no longer shared. */
  async keys(home: HomeQueryable): Promise<Map<string, string>> {
    const { known, added } = await this.read(home);
    const taken = new Set(added.map(({ resource, key }) => joinName(resource, key)));
    const kept = known.filter(({ resource, key }) => !taken.has(joinName(resource, key)));
    return new Map([...kept, ...added].map(({ id, key }) => [id, key]));
  }

  /** Stores the keys that `keys` has made up, avoiding those `reserved`. The transaction must hold `lockRegistry`. */
  async settle(transaction: HomeQueryable, reserved: readonly Place[] = []): Promise<void> {
    for (const { id, ...place } of (await this.read(transaction, reserved)).added)
      await this.tie(transaction, place, id);
  }

  async find(
    home: HomeQueryable,
    { resource, key }: Place,
  ): Promise<{ id: string; remains: Remains | null } | undefined> {
    const [found] = await home.query<{ id: string; remains: Remains | null }>(sql`
      SELECT id, remains FROM backroom.shared_names WHERE (kind, resource, key) = (${this.kind}, ${resource}, ${key})`);
    return found;
  }

  async tie(transaction: HomeQueryable, { resource, key }: Place, id: string): Promise<void> {
    await this.untie(transaction, id);
    await transaction.query(sql`
      INSERT INTO backroom.shared_names (kind, resource, key, id) VALUES (${this.kind}, ${resource}, ${key}, ${id})
      ON CONFLICT (kind, resource, key) DO UPDATE SET id = excluded.id, remains = NULL`);
  }

  async untie(transaction: HomeQueryable, id: string): Promise<void> {
    await transaction.query(sql`DELETE FROM backroom.shared_names WHERE kind = ${this.kind} AND id = ${id}`);
  }

  /** For when the registry gives a view's key to a new row: the definitions of the charts say that they show it. */
  async redirectCharts(transaction: HomeQueryable, from: string, to: string): Promise<void> {
    if (this.kind !== 'views') return;
    const [old, next] = [from, to].map((id) => `"view":"${id}"`);
    await transaction.query(sql`
      UPDATE backroom.dashboards SET charts = replace(charts::text, ${old}, ${next})::json
      WHERE shared_with <> '{}' AND strpos(charts::text, ${old}) > 0`);
  }

  /** Keeps what a deleted row had besides its definition. */
  async keep(transaction: HomeQueryable, id: string, remains: Remains): Promise<void> {
    await transaction.query(sql`
      UPDATE backroom.shared_names SET remains = ${JSON.stringify(remains)} WHERE kind = ${this.kind} AND id = ${id}`);
  }

  /** A shared row has no key yet if it was shared just now, or by an earlier release. */
  private async read(
    home: HomeQueryable,
    reserved: readonly Place[] = [],
  ): Promise<{ known: Named[]; added: Named[] }> {
    const known = await home.query<Named>(
      sql`SELECT id, resource, key FROM backroom.shared_names WHERE kind = ${this.kind}`,
    );
    const places = new Map(known.map((named) => [named.id, named]));
    const [taken, unnamed] = [new Set(reserved.map(({ resource, key }) => joinName(resource, key))), [] as Shared[]];
    for (const row of await home.query<Shared>(this.shared)) {
      const place = places.get(row.id);
      if (place?.resource === row.resource) taken.add(joinName(place.resource, place.key));
      else unnamed.push(row);
    }
    if (this.kind === 'views' && unnamed.length > 0) {
      const charted = await home.query<Place>(
        sql`SELECT resource, key FROM backroom.shared_names WHERE kind = 'views' AND id::text IN (${CHARTED})`,
      );
      for (const { resource, key } of charted) taken.add(joinName(resource, key));
    }
    const added = unnamed.map(({ id, resource, name }) => {
      let key = name;
      for (let number = 2; taken.has(joinName(resource, key)); number++) key = `${name} (${number})`;
      taken.add(joinName(resource, key));
      return { id, resource, key };
    });
    return { known, added };
  }
}
