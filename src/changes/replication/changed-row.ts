import { type FollowedTable, needsCopy, type SentRelation } from './followed-table.js';
import { hashKey, type Place, placeAt } from './link-copies.js';
import type { Cell, RowChange } from './pgoutput.js';

/** A followed table, and one of the relations under whose names its changes come. */
export interface Route {
  readonly table: FollowedTable;
  readonly relation: SentRelation;
}

/** The place of each column in the rows that are sent. A generated one has none. */
export type Layout = ReadonlyMap<string, number>;

/** Undefined if a part is missing, as after a column is renamed. */
function keyOf(cells: readonly Cell[]): string | undefined {
  return cells.every((cell) => cell instanceof Buffer) ? hashKey(cells.map(String)) : undefined;
}

export class ChangedRow {
  /** The hashes of its key, if some link is kept by it. */
  readonly oldKey: string | undefined;
  readonly newKey: string | undefined;

  constructor(
    readonly route: Route,
    private readonly layout: Layout,
    readonly change: RowChange,
    /** Whether its transaction is so large that a reset stands for all its rows. */
    readonly summed: boolean,
  ) {
    const key = route.table.copies.size > 0 ? route.relation.identity : null;
    if (!key) return;
    if (change.kind !== 'insert') this.oldKey = keyOf(key.map((column) => this.before(column)));
    if (change.kind === 'update' && !change.before) this.newKey = this.oldKey;
    else if (change.kind !== 'delete') this.newKey = keyOf(key.map((column) => this.after(column)));
  }

  /** Undefined if the stream does not tell. */
  before(column: string): Cell {
    if (this.route.relation.identity?.includes(column) === false) return undefined;
    return (this.change.before ?? this.change.after)?.[this.layout.get(column) ?? -1];
  }

  /** Undefined if the value is as before, and the stream does not tell that either. */
  after(column: string): Cell {
    const cell = this.change.after?.[this.layout.get(column) ?? -1];
    return cell === undefined ? this.before(column) : cell;
  }

  /** Those of the watched columns that an update may have changed. Undefined unless the whole old row is sent. */
  changedColumns(): string[] | undefined {
    if (this.change.kind !== 'update' || this.route.relation.identity !== null) return undefined;
    return (this.route.table.subscription.columns ?? [...this.layout.keys()]).filter((column) => {
      const [before, after] = [this.before(column), this.after(column)];
      return before && after ? !before.equals(after) : before === undefined || before !== after;
    });
  }

  placeOf(column: string, key: string | undefined): Place | undefined {
    const { table, relation } = this.route;
    const copy = table.copies.get(column);
    return copy !== undefined && key && needsCopy(relation, column) ? placeAt(copy, relation.oid, key) : undefined;
  }
}
