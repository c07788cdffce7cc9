import type { Database, Execution, OnSource, TextReader, TextRow } from '../../../db/database.js';
import { requireRowsShown } from '../../../db/row-security.js';
import type { Sql } from '../../../db/sql.js';
import { storeTimeout } from '../../failures.js';
import { namingRefusals } from '../compile/refused-value.js';

/** Keys are not business data, so the budget of a page is not theirs. */
const KEY_BYTES = 32 * 1024 * 1024;

/** The two databases that a read of a segment apart goes between. */
export interface BothSides {
  /** Always the primary. No connection is kept from one statement to the next. */
  readonly home: TextReader;
  readonly source: TextReader;
  /** Runs statements that must share a transaction on the source. */
  together(work: (session: TextReader) => Promise<TextRow[]>): Promise<TextRow[]>;
}

/** Gives each statement the time that is left, so that all of them together take no longer than one may. */
export function countdown(execution: Execution): () => Execution {
  const deadline = performance.now() + execution.timeoutMs;
  return () => {
    const timeoutMs = deadline - performance.now();
    if (timeoutMs <= 0) throw execution.timedOut?.() ?? storeTimeout(execution);
    return { ...execution, timeoutMs };
  };
}

export function homeSide(home: Database, timeLeft: () => Execution): TextReader {
  return namingRefusals({
    async text(statement: Sql) {
      const { timeoutMs, signal, share, tags, mostBytes = 0 } = timeLeft();
      return home.readText({ timeoutMs, signal, share, tags, mostBytes: Math.max(mostBytes, KEY_BYTES) }, statement);
    },
  });
}

export function bothSides(home: Database, source: Database<OnSource>, timeLeft: () => Execution): BothSides {
  return {
    home: homeSide(home, timeLeft),
    // Keys that were sent are in no order that a merge join could use, and to cost one takes longer than a page does.
    source: namingRefusals({ text: async (statement) => source.readText(timeLeft(), statement, false) }),
    together(work) {
      const execution = timeLeft();
      return source.transaction('READ ONLY', execution, async (session) => {
        const rows = await work(namingRefusals(session));
        const isEmpty = rows.length === 0 || (execution.counts && rows.length === 1 && rows[0]?.[0] === '0');
        if (isEmpty && execution.lists) await requireRowsShown(session, execution.lists);
        return rows;
      });
    },
  };
}
