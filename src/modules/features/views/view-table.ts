import { Injectable } from '@nestjs/common';
import type { Caller, Resource } from '../../../catalog/model.js';
import { Home, type HomeQueryable } from '../../../db/home.js';
import { raw, sql } from '../../../db/sql.js';
import { type Query, type Sort, sortsOf } from '../../../query/ast.js';
import { quote } from '../../../query/problem.js';
import { setViewSorts } from '../../../segments/definitions/segment-table.js';
import { SharedNames } from './shared-names.js';
import { offeredTo, takenName } from './sharing.js';

export interface ViewFields {
  readonly name: string;
  readonly resource: string;
  readonly query: Query;
  /** Roles, or `*` for everyone. Empty for a private view. */
  readonly shared_with: readonly string[];
}

export interface ViewRow extends ViewFields {
  readonly id: string;
  readonly owner_id: string | null;
}

export interface View extends ViewRow {
  readonly owner: string | null;
  readonly updated_at: Date;
}

const VIEWS = raw(`
  SELECT v.id, name, resource, query, shared_with, owner_id, u.email AS owner, updated_at
  FROM backroom.views v LEFT JOIN backroom.users u ON u.id = owner_id`);
/** Nobody can open, mend or delete a private view whose author is gone. */
const IN_USE = raw(`(owner_id IS NOT NULL OR shared_with <> '{}')`);

/** The rows of `backroom.views`. */
@Injectable()
export class ViewTable {
  readonly names = new SharedNames<ViewRow>('views');

  constructor(private readonly home: Home) {}

  all(): Promise<View[]> {
    return this.home.query<View>(sql`${VIEWS} ORDER BY resource, name, v.id`);
  }

  inUse(): Promise<View[]> {
    return this.home.query<View>(sql`${VIEWS} WHERE ${IN_USE} ORDER BY resource, name, v.id`);
  }

  shared(home: HomeQueryable): Promise<View[]> {
    return home.query<View>(sql`${VIEWS} WHERE shared_with <> '{}'`);
  }

  offered(caller: Caller): Promise<View[]> {
    return this.home.query<View>(sql`${VIEWS} WHERE ${offeredTo(caller)} ORDER BY resource, name, v.id`);
  }

  async byId(id: string, caller: Caller): Promise<View | undefined> {
    return (await this.home.query<View>(sql`${VIEWS} WHERE v.id::text = ${id} AND ${offeredTo(caller)}`))[0];
  }

  /** Private ones too. */
  async anyById(id: string): Promise<View | undefined> {
    return (await this.home.query<View>(sql`${VIEWS} WHERE v.id::text = ${id}`))[0];
  }

  /** Locks the row until the transaction ends, so that concurrent changes do not overwrite each other. */
  async lock(transaction: HomeQueryable, id: string, caller?: Caller): Promise<View | undefined> {
    const [view] = await transaction.query<View>(
      sql`${VIEWS} WHERE v.id::text = ${id} AND ${caller ? offeredTo(caller) : raw('TRUE')} FOR UPDATE OF v`,
    );
    return view;
  }

  /** By id, or else by name. Among views of one name the caller's own comes first, then the oldest. */
  async find(idOrName: string, resource: Resource, caller: Caller): Promise<View | undefined> {
    const [view] = await this.home.query<View>(sql`
      ${VIEWS} WHERE resource = ${resource.name} AND (v.id::text = ${idOrName} OR name = ${idOrName}) AND ${offeredTo(caller)}
      ORDER BY v.id::text = ${idOrName} DESC, (owner_id::text = ${caller.id}) IS TRUE DESC, v.created_at LIMIT 1`);
    return view;
  }

  /** Refuses to give an owner a second view of one name. The transaction must hold `lockRegistry`. */
  async checkName(transaction: HomeQueryable, { id, owner_id, resource, name }: ViewRow): Promise<void> {
    const [found] = await transaction.query<{ taken: boolean | null }>(sql`
      SELECT bool_and(id <> ${id}) AS taken FROM backroom.views
      WHERE (owner_id, resource, name) = (${owner_id}, ${resource}, ${name})`);
    if (found?.taken) throw takenName(`There is a view ${quote(name)} of ${quote(resource)} already.`);
  }

  /**
   * Without `after`, it deletes. It tells the view's segment too, whose member table carries the sorts of its views. The
   * transaction must hold `lockRegistry`, or each of two concurrent changes would miss the other's sort.
   */
  async write(transaction: HomeQueryable, before: ViewRow | undefined, after: ViewRow | undefined): Promise<void> {
    if (after) await this.save(transaction, after);
    else if (before) await this.delete(transaction, before);
    for (const segment of new Set([before, after].flatMap((view) => view?.query.segment ?? [])))
      await setViewSorts(transaction, segment, await this.sortsOn(transaction, segment));
  }

  private async save(
    transaction: HomeQueryable,
    { id, name, resource, query, shared_with, owner_id }: ViewRow,
  ): Promise<void> {
    await transaction.query(sql`
      INSERT INTO backroom.views (id, name, resource, query, shared_with, owner_id)
      VALUES (${id}, ${name}, ${resource}, ${JSON.stringify(query)}, ${shared_with}, ${owner_id})
      ON CONFLICT (id) DO UPDATE SET (name, resource, query, shared_with, owner_id, updated_at) =
        (excluded.name, excluded.resource, excluded.query, excluded.shared_with, excluded.owner_id, now())`);
  }

  private async delete(transaction: HomeQueryable, view: ViewRow): Promise<void> {
    await transaction.query(sql`DELETE FROM backroom.views WHERE id = ${view.id}`);
    if (view.shared_with.length > 0) await this.names.keep(transaction, view.id, view);
  }

  /** The sorts that views list a segment by: those of shared views first, then the oldest. */
  private async sortsOn(transaction: HomeQueryable, segment: string): Promise<(readonly Sort[])[]> {
    const views = await transaction.query<Pick<View, 'query'>>(sql`
      SELECT query FROM backroom.views WHERE query ->> 'segment' = ${segment} AND ${IN_USE}
      ORDER BY shared_with = '{}', created_at`);
    const sorts = views.map(({ query }) => sortsOf(query.sort)).filter((sort) => sort.length > 0);
    return [...new Map(sorts.map((sort) => [JSON.stringify(sort), sort])).values()];
  }
}
