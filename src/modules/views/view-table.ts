import { Injectable } from '@nestjs/common';
import type { Caller, Resource } from '../../catalog/model.js';
import { type Query, type Sort, sortsOf } from '../../query/ast.js';
import { Problem, quote } from '../../query/problem.js';
import { Database, type Queryable } from '../../stores/postgres/database.js';
import { sqlState } from '../../stores/postgres/errors.js';
import { raw, type Sql, sql } from '../../stores/postgres/sql.js';
import { ADMIN_ROLE } from '../auth/users.service.js';

export interface ViewFields {
  readonly name: string;
  readonly resource: string;
  readonly query: Query;
  /** Roles, or `*` for everyone. Empty for a private view. */
  readonly shared_with: readonly string[];
}

export interface View extends ViewFields {
  readonly id: string;
  readonly owner_id: string | null;
  readonly owner: string | null;
  readonly updated_at: Date;
}

const UNIQUE_VIOLATION = '23505';
const VIEWS = raw(`
  SELECT v.id, name, resource, query, shared_with, owner_id, u.email AS owner, updated_at
  FROM backroom.views v LEFT JOIN backroom.users u ON u.id = owner_id`);

/** An administrator sees every shared view, and like anyone else no private one but their own. */
export function offeredTo({ id, role }: Caller): Sql {
  const shared = role === ADMIN_ROLE ? sql`shared_with <> '{}'` : sql`shared_with && ${['*', role]}::text[]`;
  return sql`(owner_id::text = ${id} OR ${shared})`;
}

/** The rows of `backroom.views`. */
@Injectable()
export class ViewTable {
  constructor(private readonly database: Database) {}

  all(): Promise<View[]> {
    return this.database.query<View>(sql`${VIEWS} ORDER BY resource, name, v.id`);
  }

  offered(caller: Caller): Promise<View[]> {
    return this.database.query<View>(sql`${VIEWS} WHERE ${offeredTo(caller)} ORDER BY resource, name, v.id`);
  }

  async byId(id: string, caller: Caller): Promise<View | undefined> {
    return (await this.database.query<View>(sql`${VIEWS} WHERE v.id::text = ${id} AND ${offeredTo(caller)}`))[0];
  }

  /** By id, or else by name. Among views of one name the caller's own comes first, then the oldest. */
  async find(idOrName: string, resource: Resource, caller: Caller): Promise<View | undefined> {
    const [view] = await this.database.query<View>(sql`
      ${VIEWS} WHERE resource = ${resource.name} AND (v.id::text = ${idOrName} OR name = ${idOrName}) AND ${offeredTo(caller)}
      ORDER BY v.id::text = ${idOrName} DESC, (owner_id::text = ${caller.id}) IS TRUE DESC, v.created_at LIMIT 1`);
    return view;
  }

  async save(
    transaction: Queryable,
    id: string,
    { name, resource, query, shared_with }: ViewFields,
    ownerId: string | null,
  ): Promise<void> {
    try {
      await transaction.query(sql`
        INSERT INTO backroom.views (id, name, resource, query, shared_with, owner_id)
        VALUES (${id}, ${name}, ${resource}, ${JSON.stringify(query)}, ${shared_with}, ${ownerId})
        ON CONFLICT (id) DO UPDATE SET (name, resource, query, shared_with, updated_at) =
          (excluded.name, excluded.resource, excluded.query, excluded.shared_with, now())`);
    } catch (error) {
      if (sqlState(error) !== UNIQUE_VIOLATION) throw error;
      throw new Problem(409, 'name_taken', `There is a view ${quote(name)} of ${quote(resource)} already.`, {
        pointer: '/name',
      });
    }
  }

  async delete(transaction: Queryable, id: string): Promise<void> {
    await transaction.query(sql`DELETE FROM backroom.views WHERE id = ${id}`);
  }

  /** The sorts that views list a segment by: those of shared views first, then the oldest. */
  async sortsOn(transaction: Queryable, segment: string): Promise<(readonly Sort[])[]> {
    const views = await transaction.query<Pick<View, 'query'>>(sql`
      SELECT query FROM backroom.views WHERE query ->> 'segment' = ${segment} ORDER BY shared_with = '{}', created_at`);
    const sorts = views.map(({ query }) => sortsOf(query.sort)).filter((sort) => sort.length > 0);
    return [...new Map(sorts.map((sort) => [JSON.stringify(sort), sort])).values()];
  }
}
