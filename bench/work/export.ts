import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { parse } from 'csv-parse/sync';
import { to as copyTo } from 'pg-copy-streams';
import type { Result } from '../result.js';
import type { Bank } from '../rig/bank.js';
import { send } from '../rig/http.js';
import { ADMIN } from '../rig/readers.js';
import type { Rig } from '../rig/rig.js';
import { race } from '../timing.js';
import type { Work } from './work.js';

/** Every column of the table. */
const FIELDS = [
  ...['id', 'created_at', 'counterparty_name', 'amount', 'currency', 'vat', 'status', 'method', 'category'],
  ...['reference', 'receipt_waived', 'details', 'settled_at', 'refunded_at'],
  ...['organization_id', 'bank_account_id', 'card_id'],
];
const ROWS = { large: 1_000_000, besideForest: 100_000, compared: 5000 };

type Take = (bytes: Uint8Array) => unknown;

const into = (take: Take): Writable =>
  new Writable({
    write(bytes: Uint8Array, _, done) {
      take(bytes);
      done();
    },
  });

function exporter(bank: Bank): (rows: number, format: string, take?: Take) => Promise<void> {
  return async (rows, format, take = () => undefined) => {
    const filter_group = { conditional: 'and', expressions: [{ property: 'id', operator: 'lte', values: [rows] }] };
    const query = { fields: FIELDS, filter_group, sort: { property: 'id' } };
    const url = `${bank.url}/api/resources/transactions/export?format=${format}`;
    const { status } = await send('POST', url, bank.token(), query, (response) =>
      pipeline(response, into(take)).then(() => ''),
    );
    if (status !== 200) throw new Error(`The export was refused with ${status}.`);
  };
}

async function copy({ pool }: Bank, rows: number, take: Take = () => undefined): Promise<void> {
  const select = `SELECT ${FIELDS.join()} FROM transactions WHERE id <= ${rows} ORDER BY id`;
  const client = await pool.connect();
  try {
    await pipeline(client.query(copyTo(`COPY (${select}) TO STDOUT (FORMAT csv, HEADER)`)), into(take));
  } finally {
    client.release();
  }
}

function exportByForest(rig: Rig, rows: number): Promise<string> {
  const parameters = new URLSearchParams({
    timezone: 'UTC',
    filename: 'transactions',
    header: FIELDS.join(),
    'fields[transactions]': FIELDS.join(),
    filters: JSON.stringify({ field: 'id', operator: 'less_than', value: rows + 1 }),
    sort: 'id',
  });
  return rig.forestFile(`/transactions.csv?${parameters}`, ADMIN);
}

/** The columns that every side spells alike. */
function essence(csv: string | Buffer): string[] {
  const rows = parse<Record<string, string>>(csv, { bom: true, columns: true });
  return rows.map((row) => [row.id, row.counterparty_name, Number(row.amount), row.status, row.card_id].join());
}

async function collected(run: (take: Take) => Promise<void>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  await run((bytes) => chunks.push(bytes));
  return Buffer.concat(chunks);
}

export const exportRows: Work = {
  name: 'export',
  async check(rig) {
    const rows = Math.min(ROWS.compared, rig.transactions);
    const download = exporter(rig.bank);
    const ours = essence(await collected((take) => download(rows, 'csv', take)));
    if (ours.length !== rows) throw new Error(`The export has ${ours.length} rows, not ${rows}.`);
    const others = {
      COPY: await collected((take) => copy(rig.bank, rows, take)),
      Forest: await exportByForest(rig, rows),
    };
    for (const [side, csv] of Object.entries(others)) {
      if (essence(csv).join('\n') !== ours.join('\n')) throw new Error(`Backroom and ${side} export different rows.`);
    }
  },
  async measure(rig) {
    const { bank, transactions } = rig;
    const [many, fewer] = [Math.min(ROWS.large, transactions), Math.min(ROWS.besideForest, transactions)];
    const words = (rows: number): string => `${rows.toLocaleString('en')} rows`;
    const download = exporter(bank);
    const memory: Result[] = [];
    for (const format of ['xlsx', 'csv']) {
      // A new process, so that the figure does not depend on which work ran before.
      await bank.whileStopped(async () => undefined);
      await bank.peakMemory();
      await download(many, format);
      const work = `Peak memory, exporting ${words(many)} as ${format.toUpperCase()}`;
      memory.push({ work, ours: (await bank.peakMemory()) / 1e6, unit: 'MB', target: { underMb: 250 } });
    }
    const large = await race({ ours: () => download(many, 'csv'), theirs: () => copy(bank, many) });
    const small = await race({ ours: () => download(fewer, 'csv'), theirs: () => exportByForest(rig, fewer) });
    return [
      { work: `Export ${words(many)} as CSV`, ...large, against: 'COPY', target: { within: 3 } },
      { work: `Export ${words(fewer)} as CSV`, ...small, against: 'Forest', target: { faster: 10 } },
      ...memory,
    ];
  },
};
