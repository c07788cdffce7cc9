import type pg from 'pg';
import { explainLoss } from './availability.js';
import type { Session } from './database.js';
import type { Execution } from './execution.js';
import type { LockGuard } from './give-way.js';
import { localSettings, silenceLimits } from './local-settings.js';
import { queryTyped } from './native-client.js';
import { render, type Sql } from './sql.js';
import { queryPieces, queryText } from './text-query.js';
import { OWN_TYPES } from './type-parsers.js';

/** The sqlcommenter format. Percent-encoding keeps a name from ending the comment. */
export function comment(tags: Execution['tags']): string {
  const encode = (text: string): string =>
    Buffer.from(text)
      .toString('latin1')
      .replace(/[^\w.-]/g, (byte) => `%${Buffer.from(byte, 'latin1').toString('hex')}`);
  const pairs = Object.entries(tags).flatMap(([name, value]) => (value ? [`${name}='${encode(value)}'`] : []));
  return `/* ${["application='backroom'", ...pairs].join(',')} */ `;
}

export function sessionOn(
  client: pg.ClientBase,
  { tags, signal, mostBytes }: Omit<Execution, 'timeoutMs'>,
  guard?: LockGuard,
): Session {
  const prefix = comment(tags);
  const tagged = (statement: Sql): pg.QueryConfig => {
    signal?.throwIfAborted();
    const { text, values } = render(statement);
    return { text: prefix + text, values };
  };
  const explain = (error: unknown): never => {
    throw explainLoss(client, guard ? guard.explain(error) : error);
  };
  return {
    query: async <Row extends object>(statement: Sql) =>
      queryTyped<Row>(client, { ...tagged(statement), types: OWN_TYPES }).catch(explain),
    text: async (statement) => queryText(client, tagged(statement), mostBytes).catch(explain),
    pieces(statement, most = mostBytes, pieceCharacters) {
      const pieces = queryPieces(client, tagged(statement), most, signal, pieceCharacters);
      return {
        close: () => pieces.close(),
        async *[Symbol.asyncIterator]() {
          try {
            yield* pieces;
          } catch (error) {
            explain(error);
          }
        },
      };
    },
  };
}

interface Start {
  /** Where the settings come from. The connection may be the application's. */
  readonly pool: pg.Pool;
  /** Has no `BEGIN` if the transaction is open already. */
  readonly begin: string;
  readonly execution: Execution;
  readonly guard: LockGuard | undefined;
}

/** Sends `begin` and the transaction's settings, and then runs `work` up to the commit. */
export async function runTransaction<T>(
  client: pg.ClientBase,
  { pool, begin, execution, guard }: Start,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  // Work that has to finish may wait long for a service of the application's.
  const limits = execution.onCollision === 'finish' ? [] : silenceLimits(pool);
  const settings = localSettings(pool, execution.timeoutMs, [...limits, ...(guard?.settings ?? [])]);
  const zone = execution.writesTo ? `SELECT set_config('TimeZone', NULL, true) AS zone; ` : '';
  const results = await client.query<{ pid?: unknown; zone?: string }>(
    begin + zone + settings + (guard?.firstLock ?? ''),
  );
  const rows = [results].flat().flatMap((one) => one.rows);
  if (guard) guard.pid = Number(rows.at(-1)?.pid);
  const result = await work({ ...sessionOn(client, execution, guard), ownZone: rows[0]?.zone });
  await guard?.beforeCommit();
  return result;
}
