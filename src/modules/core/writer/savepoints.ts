import type { QueryRunner } from 'typeorm';
import type { SourceSession } from '../../../db/source.js';
import type { Sql } from '../../../db/sql.js';
import { wrapQuery } from '../../../stores/postgres/write/database-zone.js';

const STATEMENT =
  /^(?:(SAVEPOINT)|(RELEASE)(?:\s+SAVEPOINT)?|ROLLBACK(?:\s+WORK|\s+TRANSACTION)?\s+TO(?:\s+SAVEPOINT)?)\s+(?:"(.+)"|(\S+))$/i;

/**
 * Makes something outside a transaction follow its savepoints: ours, and those of the application's `runner`, which a
 * handler sets by nesting a transaction. `mark` is called at each one, and what it gives at each rollback to it.
 */
export async function followingSavepoints<T>(
  session: SourceSession,
  runner: QueryRunner | undefined,
  mark: () => () => void,
  work: (session: SourceSession) => Promise<T>,
): Promise<T> {
  const open: { readonly name: string; readonly undo: () => void }[] = [];
  const follow = (text: string): void => {
    if (!/^\s*(SAVEPOINT|RELEASE|ROLLBACK|SET CONSTRAINTS)\b/i.test(text)) return;
    for (const statement of text.split(';').filter((one) => !/^\s*SET CONSTRAINTS\b/i.test(one))) {
      const [, sets, releases, quoted, plain] = STATEMENT.exec(statement.trim()) ?? [];
      const name = quoted ?? plain?.toLowerCase();
      if (name === undefined) return;
      const at = open.findLastIndex((savepoint) => savepoint.name === name);
      if (sets) open.push({ name, undo: mark() });
      else if (at >= 0) {
        if (!releases) open[at]?.undo();
        open.splice(releases ? at : at + 1);
      }
    }
  };
  const query = async <Row extends object>(statement: Sql): Promise<Row[]> => {
    const rows = await session.query<Row>(statement);
    if (typeof statement.parts[0] === 'string') follow(statement.parts[0]);
    return rows;
  };
  const stop =
    runner &&
    wrapQuery(runner, async (text, send) => {
      const result = await send();
      follow(text);
      return result;
    });
  try {
    return await work({ ...session, query });
  } finally {
    stop?.();
  }
}
