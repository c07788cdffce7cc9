import type { QueryRunner } from 'typeorm';
import type { Session } from '../../../db/database.js';
import { Sql, sql } from '../../../db/sql.js';

/** A statement that changes business rows, and so runs the application's defaults and triggers. */
export class RowChange extends Sql {
  constructor({ parts }: Sql) {
    super(parts);
  }
}

type Zone = 'UTC' | 'database';

const IS_UTC = /^(Etc\/)?(UTC|UCT|GMT|Universal|Zulu)$/i;

/**
 * Our statements print and read times in UTC, while `now()` and `current_date` in the application's defaults, triggers
 * and code must see the database's own zone. This switches between the two in one transaction, only when it has to.
 */
class ZoneSwitch {
  /** Unknown after a rollback to a savepoint, which restores the zone of that moment. */
  private current: Zone | undefined = 'UTC';
  private isNeeded: boolean;
  private switched: Promise<unknown> = Promise.resolve();

  constructor(private readonly session: Session) {
    this.isNeeded = !IS_UTC.test(session.ownZone ?? '');
  }

  async use(zone: Zone): Promise<void> {
    if (this.isNeeded && this.current !== zone) {
      this.current = zone;
      // NULL stands for the value that the session began with.
      const set = sql`SELECT set_config('TimeZone', ${zone === 'UTC' ? zone : null}, true)`;
      this.switched = this.session.text(set).then(([row]) => {
        if (zone === 'database' && IS_UTC.test(row?.[0] ?? '')) this.isNeeded = false;
      });
    }
    await this.switched;
  }

  /** `text` is how the statement begins. */
  async before(text: string, zone: Zone): Promise<void> {
    // After an error, nothing but a rollback can run.
    if (/^\s*ROLLBACK\b/i.test(text)) [this.current, this.switched] = [undefined, Promise.resolve()];
    else if (/^\s*SET CONSTRAINTS\b/i.test(text)) await this.use('database');
    else if (!/^\s*(SAVEPOINT|RELEASE)\b/i.test(text)) await this.use(zone);
  }
}

/** Has `around` send each statement that the application runs through `runner`. Returns a function that ends this. */
export function wrapQuery(
  runner: QueryRunner,
  around: (text: string, send: () => Promise<unknown>) => Promise<unknown>,
): () => void {
  const query = runner.query.bind(runner) as (text: string, ...rest: unknown[]) => Promise<unknown>;
  const own = Object.getOwnPropertyDescriptor(runner, 'query');
  const wrapped: typeof query = (text, ...rest) => around(text, () => query(text, ...rest));
  Object.assign(runner, { query: wrapped });
  return () => {
    if (own) Object.defineProperty(runner, 'query', own);
    else Reflect.deleteProperty(runner, 'query');
  };
}

/**
 * Runs a transaction's work so that each `RowChange`, each statement of the application's `runner`, and the triggers
 * that are deferred until the commit all see the database's own zone.
 */
export async function withDatabaseZone<Own extends Session, T>(
  session: Own,
  runner: QueryRunner | undefined,
  work: (session: Own) => Promise<T>,
): Promise<T> {
  const zones = new ZoneSwitch(session);
  const before = (statement: Sql): Promise<void> => {
    const [first] = statement.parts;
    return zones.before(typeof first === 'string' ? first : '', statement instanceof RowChange ? 'database' : 'UTC');
  };
  const switching: Pick<Session, 'query' | 'text'> = {
    query: (statement, ...rest) => before(statement).then(() => session.query(statement, ...rest)),
    text: (statement, ...rest) => before(statement).then(() => session.text(statement, ...rest)),
  };
  const stop = runner && wrapQuery(runner, (text, send) => zones.before(text, 'database').then(send));
  try {
    const result = await work({ ...session, ...switching });
    await zones.use('database');
    return result;
  } finally {
    stop?.();
  }
}
