import pg from 'pg';
import { DEFAULT_BUDGET, mayBeOverweight, overweight } from './byte-budget.js';
import { queryTyped } from './native-client.js';
import { RowMeter } from './row-meter.js';

type Row = (string | null)[];

/** Some rows of a statement that is read in pieces. */
export interface RowPiece {
  readonly rows: Row[];
  readonly last: boolean;
}

/** A statement that has been sent. Read it to its end or close it, before the connection is used again. */
export interface RowPieces extends AsyncIterable<RowPiece> {
  /** Drops the rows that were not read, and waits for the statement to end. */
  close(): Promise<void>;
}

const AS_TEXT: pg.CustomTypesConfig = { getTypeParser: () => (text: string) => text };
const PIECE_CHARACTERS = 1024 * 1024;
/** Narrow rows are many small objects. In a larger piece they would outlive the young generation, and grow the heap. */
export const NARROW_PIECE = 32 * 1024;

function send(
  client: pg.ClientBase,
  config: pg.QueryConfig,
  meter: RowMeter,
  onRow: (row: Row) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const query = new pg.Query(config, (error) => (error ? reject(error) : resolve()));
    const submit = query.submit.bind(query);
    query.submit = (connection) => {
      meter.watch(connection);
      submit(connection);
    };
    // Rows go straight to the caller. The driver would parse them, and keep them all until the statement ends.
    Object.assign(query, { handleDataRow: ({ fields }: { fields: Row }) => onRow(fields) });
    client.query(query);
  });
}

function socketOf(client: pg.ClientBase): pg.Connection['stream'] | undefined {
  return (client as Partial<pg.Client>).connection?.stream;
}

/** All the rows of a statement, as PostgreSQL prints them. Throws `OverBudget` if they pass `mostBytes`. */
export async function queryText(
  client: pg.ClientBase,
  config: pg.QueryConfig,
  mostBytes = DEFAULT_BUDGET,
): Promise<Row[]> {
  // A connection that the application lends may be of the native driver, which has no socket to measure.
  if (!socketOf(client)) return queryTyped<Row>(client, { ...config, rowMode: 'array', types: AS_TEXT });
  const meter = new RowMeter(mostBytes);
  const rows: Row[] = [];
  await send(client, config, meter, (row) => rows.push(row));
  const refusal = meter.refusal(rows);
  if (refusal) throw refusal;
  return rows;
}

/**
 * Sends a statement, and gives its rows in pieces, by default of a megabyte. The socket is paused while a piece waits, so the
 * result may be of any size. Only one row past `mostBytes` is refused.
 */
export function queryPieces(
  client: pg.ClientBase,
  config: pg.QueryConfig,
  mostBytes = DEFAULT_BUDGET,
  signal?: AbortSignal,
  pieceCharacters = PIECE_CHARACTERS,
): RowPieces {
  const meter = new RowMeter(mostBytes, 'row');
  const state = { rows: [] as Row[], characters: 0, ended: false, closed: false, wake: (): void => undefined };
  const isReady = (): boolean => state.ended || (!state.closed && state.characters >= pieceCharacters);
  // PostgreSQL cannot act on a cancel request while it is blocked writing to a paused socket.
  const drain = (): void => {
    state.closed = true;
    meter.close();
    socketOf(client)?.resume();
  };
  signal?.addEventListener('abort', drain, { once: true });
  const done = send(client, config, meter, (row) => {
    state.rows.push(row);
    for (const text of row) state.characters += 1 + (text?.length ?? 0);
    if (!isReady()) return;
    socketOf(client)?.pause();
    state.wake();
  });
  const settled = Promise.allSettled([done]).then(() => {
    signal?.removeEventListener('abort', drain);
    socketOf(client)?.resume();
    state.ended = true;
    state.wake();
  });
  const close = (): Promise<void> => {
    if (!state.ended) drain();
    return settled;
  };
  async function* pieces(): AsyncGenerator<RowPiece> {
    try {
      for (let last = false; !last;) {
        if (!isReady()) await new Promise<void>((wake) => (state.wake = wake));
        last = state.ended;
        if (last) {
          await done;
          signal?.throwIfAborted();
          const refusal = meter.refusal([]);
          if (refusal) throw refusal;
        }
        const { rows, characters } = state;
        for (const row of mayBeOverweight(characters, mostBytes) ? rows : []) {
          const refusal = overweight([row], mostBytes);
          if (refusal) throw refusal;
        }
        [state.rows, state.characters] = [[], 0];
        if (!last) socketOf(client)?.resume();
        yield { rows, last };
      }
    } finally {
      await close();
    }
  }
  return { [Symbol.asyncIterator]: pieces, close };
}
