import type { Result } from '../result.js';
import type { Bank } from '../rig/bank.js';
import type { Work } from './work.js';

const ROWS = 100_000;
/** Marks the benchmark's own transactions. */
const NAME = 'Imported café';
const HEADER = 'id;counterparty_name;amount;currency;method;category;settled_at;organization_id;bank_account_id';

/** Transactions as a French spreadsheet saves them. */
function fileOf(keys: readonly string[], account: string, euros: number): string {
  const lines = keys.map((key, row) => {
    const time = `${(row % 28) + 1}/03/2024 ${row % 24}:${10 + (row % 50)}`;
    return `${key};${NAME};${euros} ${100 + (row % 900)},50;EUR;fee;Fees;${time};${account}`;
  });
  return [HEADER, ...lines].join('\r\n');
}

async function clear(bank: Bank): Promise<void> {
  const deleted = await bank.query('DELETE FROM transactions WHERE counterparty_name = $1 RETURNING 1', [NAME]);
  if (deleted.length > 0) await bank.query('VACUUM transactions');
}

export const importRows: Work = {
  name: 'import',
  async measure({ bank }) {
    const account = await bank.value(`SELECT organization_id || ';' || id FROM bank_accounts ORDER BY id LIMIT 1`);
    async function timed(rows: number, euros: number, outcome: string): Promise<number> {
      const stored = await bank.query<{ id: string }>(
        'SELECT id FROM transactions WHERE counterparty_name = $1 ORDER BY id',
        [NAME],
      );
      const keys = Array.from({ length: rows }, (_, row) => stored[row]?.id ?? '');
      const init = {
        method: 'POST',
        headers: { authorization: `Bearer ${bank.token()}` },
        body: fileOf(keys, account, euros),
      };
      const start = performance.now();
      const answer = await (await fetch(`${bank.url}/api/resources/transactions/import`, init)).text();
      if ((JSON.parse(answer) as Record<string, unknown>)[outcome] === rows) return performance.now() - start;
      throw new Error(`The import has not ${outcome} ${rows} rows: ${answer.slice(0, 500)}`);
    }

    const quarter = await timed(ROWS / 4, 1, 'created');
    await clear(bank);
    await bank.whileStopped(async () => undefined);
    await bank.peakMemory();
    const times = {
      created: await timed(ROWS, 1, 'created'),
      updated: await timed(ROWS, 2, 'updated'),
      unchanged: await timed(ROWS, 2, 'unchanged'),
    };
    const rows = `${ROWS.toLocaleString('en')} rows`;
    return [
      ...Object.entries(times).map(([outcome, ours]): Result => ({
        work: `Import ${rows}, all ${outcome}`,
        ours,
        target: { underMs: 30_000 },
      })),
      {
        work: `Import ${rows}`,
        ours: times.created,
        against: 'A quarter of them',
        theirs: quarter,
        target: { within: 5 },
      },
      { work: `Peak memory, importing ${rows}`, ours: (await bank.peakMemory()) / 1e6, unit: 'MB' },
    ];
  },
  restore: ({ bank }) => clear(bank),
};
