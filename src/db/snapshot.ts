import type { Database, Execution, OnSource, Session, TextRow } from './database.js';
import type { SourceSession } from './source.js';
import { raw, type Sql, sql } from './sql.js';
import type { RowPieces } from './text-query.js';

/**
 * A read-only transaction that stays open until it is closed. Each cursor reads one moment, which comes after its locks
 * were granted. From an earlier moment, a table that a migration has just rewritten would seem empty.
 */
interface Snapshot {
  readonly close: () => Promise<void>;
}

/** Batches are sized by their text, so that wide rows do not fill the memory, nor a batch hold up other requests. */
const BATCH = { firstRows: 32, mostRows: 2000, characters: 128 * 1024 };

/** `start` is the transaction's first work. If that collides with the application, it is tried again in a new one. */
function openSnapshot(
  database: Database<OnSource>,
  execution: Execution,
  start: (session: SourceSession) => Promise<void>,
): Promise<Snapshot> {
  const idleMs = raw(String(Math.ceil(execution.timeoutMs)));
  return new Promise((opened, failed) => {
    let isOpen = false;
    const ended: Promise<void> = database
      .transaction('READ ONLY', execution, async (session) => {
        // The reader learns of a later collision from its next statement, and has nothing to run again.
        if (isOpen) return;
        // By default a cursor is planned to return its first rows quickly, not all of them. The idle timeout is set
        // because a pause for a slow client counts as idling in the transaction.
        await session.query(sql`SET LOCAL cursor_tuple_fraction = 1;
          SET LOCAL idle_in_transaction_session_timeout = ${idleMs}; SET LOCAL tcp_user_timeout TO DEFAULT`);
        await start(session);
        isOpen = true;
        await new Promise<void>((release) => {
          const close = (): Promise<void> => {
            release();
            return ended;
          };
          opened({ close });
        });
      })
      // This reports only a failure to open. After that, each read reports its own failure, and a failed commit of a
      // read-only transaction loses nothing.
      .catch(failed);
  });
}

/**
 * Yields what `read` does, in a transaction that lasts until the generator ends. Up to the first batch, a collision with
 * the application starts `read` again. After that it is an error.
 */
export async function* streamFrom<Batch>(
  database: Database<OnSource>,
  execution: Execution,
  read: (session: SourceSession) => AsyncGenerator<Batch>,
): AsyncGenerator<Batch> {
  const started: { batches?: AsyncGenerator<Batch>; first?: IteratorResult<Batch> } = {};
  // A stream lasts as long as its reader likes, so it is not counted in a share. Its callers limit how many there are.
  const { close } = await openSnapshot(database, { ...execution, share: undefined }, async (session) => {
    started.batches = read(session);
    started.first = await started.batches.next();
  });
  const { batches, first } = started;
  try {
    if (!batches || !first || first.done) return;
    yield first.value;
    yield* batches;
  } finally {
    await batches?.return(undefined);
    await close();
  }
}

function nextSize(rows: readonly TextRow[]): number {
  let characters = 1;
  for (const row of rows) for (const text of row) characters += 1 + (text?.length ?? 0);
  return Math.min(Math.ceil((rows.length * BATCH.characters) / characters), rows.length * 4, BATCH.mostRows) || 1;
}

/**
 * Reads a statement through a cursor, one batch ahead of the caller and no further. `COPY` would be quicker, but it
 * takes no bound values.
 */
export async function* fetchBatches(session: Session, statement: Sql): AsyncGenerator<TextRow[]> {
  await session.text(sql`DECLARE scan NO SCROLL CURSOR FOR ${statement}`);
  const fetch = (size: number): RowPieces => session.pieces(sql`FETCH ${raw(String(size))} FROM scan`);
  let size = BATCH.firstRows;
  let ahead = fetch(size);
  try {
    for (let more = true; more;) {
      let count = 0;
      // The size is a guess from the rows before. If these are much wider, they come in several pieces.
      for await (const { rows, last } of ahead) {
        count += rows.length;
        if (last && (more = count === size)) ahead = fetch((size = nextSize(rows)));
        if (rows.length > 0) yield rows;
      }
    }
  } finally {
    await ahead.close();
  }
}
