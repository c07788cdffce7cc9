import type { Queryable } from '../../db/database.js';
import { ChangeBatch, placesToRead } from './change-batch.js';
import { ChangedRow, type Layout, type Route } from './changed-row.js';
import type { FollowedTable } from './followed-table.js';
import type { Lease } from './lease.js';
import { forgetRelation, readLinks } from './link-copies.js';
import { decode, type RowChange } from './pgoutput.js';
import { Turns } from './turns.js';
import type { Visibility } from './visibility.js';

/** Past this many rows of one table in one transaction, a reset is logged instead. A subscriber would start over anyway. */
export const MOST_ROWS_LOGGED = 100_000;

/** Writes what the stream sends to the change log. */
export class ChangeWriter {
  private readonly tables = new Map<string, FollowedTable>();
  private routes = new Map<number, Route[]>();
  private readonly layouts = new Map<number, Layout>();
  /** By topic, the rows so far of the transaction that is being sent. Undefined between transactions. */
  private counts: Map<string, number> | undefined;
  private pending: ChangedRow[] = [];
  private readonly turns = new Turns();

  constructor(
    private readonly home: Queryable,
    private readonly lease: Lease,
    private readonly visibility: Visibility,
  ) {}

  get followed(): ReadonlyMap<string, FollowedTable> {
    return this.tables;
  }

  /** Starts, changes or stops the following of a topic. Whatever was passed over until now is visible when it returns. */
  follow(topic: string, table: FollowedTable | undefined): Promise<void> {
    return this.turns.take(async () => {
      await this.visibility.settle();
      if (table) this.tables.set(topic, table);
      else this.tables.delete(topic);
      this.routes = new Map();
      for (const one of this.tables.values())
        for (const relation of one.shape.relations)
          this.routes.set(relation.oid, [...(this.routes.get(relation.oid) ?? []), { table: one, relation }]);
    });
  }

  /** Gives the position up to which the log at home is now complete, or 0 if these frames do not move it. */
  write(frames: readonly Buffer[]): Promise<bigint> {
    return this.turns.take(async () => {
      let position = 0n;
      for (const frame of frames) {
        const message = decode(frame);
        switch (message.kind) {
          case 'begin':
            this.visibility.add(message.xid);
            this.counts = new Map();
            break;
          case 'commit':
            this.counts = undefined;
            position = message.position;
            break;
          case 'keepalive':
            if (!this.counts && message.position > position) position = message.position;
            break;
          case 'relation':
            this.layouts.set(message.relation, new Map(message.columns.map((column, place) => [column, place])));
            break;
          case 'truncate':
            await this.truncate(message.relations);
            break;
          case 'other':
            break;
          default:
            this.add(message);
        }
      }
      await this.flush();
      return position;
    });
  }

  private add(change: RowChange): void {
    const layout = this.layouts.get(change.relation);
    if (!layout || !this.counts) throw new Error('The stream sent a row out of turn.');
    for (const route of this.routes.get(change.relation) ?? []) {
      const count = (this.counts.get(route.table.topic) ?? 0) + 1;
      this.counts.set(route.table.topic, count);
      this.pending.push(new ChangedRow(route, layout, change, count > MOST_ROWS_LOGGED));
    }
  }

  /** A large transaction is written in parts. That is safe, since all of it is visible before the first. */
  private async flush(): Promise<void> {
    const changes = this.pending.splice(0);
    if (changes.length === 0) return;
    const places = placesToRead(changes);
    const [links] = await Promise.all([readLinks(this.home, places), this.visibility.settle()]);
    const batch = new ChangeBatch(places, links);
    for (const changed of changes) batch.add(changed);
    const also = batch.statements();
    if (also.length > 0) await this.lease.write({ also });
  }

  private async truncate(relations: readonly number[]): Promise<void> {
    const routes = relations.flatMap((oid) => this.routes.get(oid) ?? []);
    if (routes.length === 0) return;
    await this.flush();
    await this.visibility.settle();
    await this.reset(routes.map(({ table }) => table.topic));
    for (const { table, relation } of routes)
      for (const copy of table.copies.values()) await forgetRelation(this.lease, copy, relation.oid);
  }

  /** Tells the subscribers of these topics that anything may have changed. */
  async reset(topics: readonly string[]): Promise<void> {
    const batch = new ChangeBatch();
    for (const topic of topics) batch.reset(topic);
    await this.lease.write({ also: batch.statements() });
  }
}
