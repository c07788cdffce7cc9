import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ClientBase } from 'pg';
import { from as copyFrom } from 'pg-copy-streams';

const BATCH = 2000;

type Cell = string | number | boolean | null;

/** Values by column name. All rows of a table list the same columns in the same order. */
export type Row = Readonly<Record<string, Cell>>;

/** Streams rows into a table made in the current transaction. */
export async function copyRows(
  client: ClientBase,
  table: string,
  rows: IterableIterator<Row>,
  onBatch: (done: number) => void,
): Promise<void> {
  const first = rows.next();
  if (first.done) return;
  let done = 1;
  async function* batches(text: string): AsyncGenerator<string> {
    for (const row of rows) {
      if (done % BATCH === 0) {
        yield text;
        text = '';
        onBatch(done);
        // A local server takes rows as fast as they come, so no write would ever wait and let Ctrl-C through.
        await nextTurn();
      }
      text += line(row);
      done++;
    }
    yield text;
  }
  // FREEZE spares the first VACUUM from writing every page again.
  const copy = copyFrom(`COPY ${table} (${Object.keys(first.value).join(', ')}) FROM STDIN (FORMAT csv, FREEZE)`);
  await pipeline(batches(line(first.value)), client.query(copy));
  onBatch(done);
}

function line(row: Row): string {
  return `${Object.values(row).map(csvCell).join(',')}\n`;
}

function csvCell(cell: Cell): string {
  return typeof cell === 'string' ? `"${cell.replaceAll('"', '""')}"` : String(cell ?? '');
}
