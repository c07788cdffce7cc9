import pg from 'pg';
import { time } from '../timing.js';
import type { Bank } from './bank.js';

const WRITES_PER_TURN = 100;

const INSERT = `
  INSERT INTO transactions (counterparty_name, amount, currency, method, category, organization_id, bank_account_id)
  VALUES ('Benchmark', 20, 'EUR', 'card', 'office', $1, $2) RETURNING id`;
const UPDATE = 'UPDATE transactions SET amount = amount + 50, vat = 10 WHERE id = $1';

export type Times = Record<'insert' | 'update', number[]>;

export const noTimes = (): Times => ({ insert: [], update: [] });

/** The bank's own application, on one connection. Each turn inserts some transactions, and then updates each. */
export interface Application {
  takeTurn(times?: Times): Promise<void>;
}

export async function asApplication<T>(
  bank: Bank,
  synchronousCommit: string,
  work: (application: Application) => Promise<T>,
): Promise<T> {
  const client = new pg.Client({ connectionString: bank.databaseUrl }).on('error', () => undefined);
  await client.connect();
  try {
    await client.query(`SET synchronous_commit = ${synchronousCommit}`);
    const { rows: accounts } = await client.query<string[]>({
      text: `SELECT organization_id, id FROM bank_accounts ORDER BY hashint8(id) LIMIT ${WRITES_PER_TURN}`,
      rowMode: 'array',
    });
    const takeTurn = async (times = noTimes()): Promise<void> => {
      const ids: unknown[] = [];
      for (const account of accounts)
        times.insert.push(await time(async () => ids.push((await client.query(INSERT, account)).rows[0].id)));
      for (const id of ids) times.update.push(await time(() => client.query(UPDATE, [id])));
    };
    // The first turn warms the caches.
    await takeTurn();
    return await work({ takeTurn });
  } finally {
    await client.end();
  }
}

export async function removeWrites(bank: Bank, transactions: number): Promise<void> {
  const removed = await bank.query('DELETE FROM transactions WHERE id > $1 RETURNING id', [transactions]);
  await bank.query(`SELECT setval(pg_get_serial_sequence('transactions', 'id'), $1)`, [transactions]);
  if (removed.length > 0) await bank.query('VACUUM (INDEX_CLEANUP ON) transactions');
}
