import { type Home, type HomeQueryable, SCHEMA } from '../../../db/home.js';
import { identifier, join, type Sql, sql } from '../../../db/sql.js';

export interface ProgressColumns {
  /** A table of the home, with one row for each piece of work. */
  readonly table: string;
  /** The table's alias in statements. */
  readonly alias: string;
  /** Holds the time of the work's last sign of life. */
  readonly heartbeat: string;
  /** A row is removed this many days after the time in this column. */
  readonly kept: { readonly days: number; readonly after: string };
}

const BEAT_MS = 500;

/**
 * Records the progress of long work in a table, so that any instance can show it. Each update is also a heartbeat: if
 * there has been none for long, the instance doing the work has died. Work that commits in steps calls `advance` in
 * each step's transaction. Work that is a single transaction cannot, and runs inside `track` instead.
 */
export class ProgressTable {
  private readonly table: Sql;

  constructor(private readonly columns: ProgressColumns) {
    this.table = sql`${identifier(SCHEMA, columns.table)} ${identifier(columns.alias)}`;
  }

  /** Updates the matching rows and their heartbeat, and returns them. */
  advance<Row extends object>(home: HomeQueryable, set: Sql, where: Sql, returning = sql`1`): Promise<Row[]> {
    return home.query<Row>(sql`
      UPDATE ${this.table} SET ${set}, ${identifier(this.columns.heartbeat)} = clock_timestamp()
      WHERE ${where} RETURNING ${returning}`);
  }

  /** Saves `progress()` twice a second while `work` runs, and once more at its end, with what `ending` gives. */
  async track<T>(
    home: Home,
    where: Sql,
    progress: () => Sql,
    ending: (succeeded: boolean) => Sql,
    work: () => Promise<T>,
  ): Promise<T> {
    // A failure to save progress is ignored. Whatever caused it will fail the work's own statements too.
    const save = (set: Sql): Promise<unknown> => this.advance(home, set, where).catch(() => undefined);
    // The work never awaits a save: it holds a connection, and must not wait for a second one.
    let saving: Promise<unknown> | undefined;
    const timer = setInterval(() => void (saving ??= save(progress()).finally(() => (saving = undefined))), BEAT_MS);
    let succeeded = false;
    try {
      const result = await work();
      succeeded = true;
      return result;
    } finally {
      clearInterval(timer);
      await saving;
      await save(join([progress(), ending(succeeded)]));
    }
  }

  /** A condition on a row: its work has given no sign of life for this long. */
  silentFor(seconds: number): Sql {
    const { alias, heartbeat } = this.columns;
    return sql`${identifier(alias, heartbeat)} < now() - make_interval(secs => ${seconds})`;
  }

  /** A statement that removes old rows, no more than `most` if that is given, and returns their `id`. */
  removeOld(most?: number): Sql {
    const { days, after } = this.columns.kept;
    return sql`
      DELETE FROM ${this.table} WHERE ctid = ANY(ARRAY(
        SELECT ctid FROM ${this.table} WHERE ${identifier(after)} < now() - make_interval(days => ${days}) LIMIT ${most ?? null}))
      RETURNING id`;
  }
}
