import pg from 'pg';
import type { Result } from '../result.js';
import type { Bank } from '../rig/bank.js';
import { median, time } from '../timing.js';
import type { Work } from './work.js';

const ROUNDS = 12;
const WRITES_PER_TURN = 100;

const INSERT = `
  INSERT INTO transactions (counterparty_name, amount, currency, method, category, organization_id, bank_account_id)
  VALUES ('Benchmark', 20, 'EUR', 'card', 'office', $1, $2) RETURNING id`;
const UPDATE = 'UPDATE transactions SET amount = amount + 50, vat = 10 WHERE id = $1';

type Times = Record<'insert' | 'update', number[]>;

/** Only ours: `session_replication_role` would turn off the checks of foreign keys too. */
async function setCapture(bank: Bank, on: boolean): Promise<void> {
  const triggers = await bank.query<{ name: string }>(
    `SELECT tgname AS name FROM pg_trigger
     WHERE tgrelid = 'transactions'::regclass AND starts_with(tgname, 'backroom_') AND (tgenabled = 'D') = $1`,
    [on],
  );
  for (const { name } of triggers) {
    await bank.query(`ALTER TABLE transactions ${on ? 'ENABLE' : 'DISABLE'} TRIGGER ${pg.escapeIdentifier(name)}`);
  }
}

async function write(application: pg.Client, accounts: readonly string[][], times: Times): Promise<void> {
  const ids: unknown[] = [];
  for (const account of accounts) {
    times.insert.push(await time(async () => ids.push((await application.query(INSERT, account)).rows[0].id)));
  }
  for (const id of ids) times.update.push(await time(() => application.query(UPDATE, [id])));
}

async function compare(bank: Bank, application: pg.Client, commit: string): Promise<Result[]> {
  await application.query(`SET synchronous_commit = ${commit}`);
  const { rows: accounts } = await application.query<string[]>({
    text: `SELECT organization_id, id FROM bank_accounts ORDER BY hashint8(id) LIMIT ${WRITES_PER_TURN}`,
    rowMode: 'array',
  });
  await write(application, accounts, { insert: [], update: [] });
  const logged = async (): Promise<number> => Number(await bank.value('SELECT count(*) FROM backroom.changes'));
  const before = await logged();
  const [on, off]: [Times, Times] = [
    { insert: [], update: [] },
    { insert: [], update: [] },
  ];
  for (let round = 0; round < ROUNDS; round++) {
    for (const times of round % 2 === 0 ? [on, off] : [off, on]) {
      await setCapture(bank, times === on);
      await write(application, accounts, times);
    }
  }
  const [changes, writes] = [(await logged()) - before, on.insert.length + on.update.length];
  if (changes !== writes) throw new Error(`${writes} writes were made with capture on, and ${changes} were logged.`);
  return (['insert', 'update'] as const).map((kind) => ({
    work: `Single-row ${kind} with capture, synchronous_commit ${commit}`,
    ours: median(on[kind]),
    against: 'Triggers off',
    theirs: median(off[kind]),
    target: { within: 1.15 },
  }));
}

export const captureOverhead: Work = {
  name: 'capture-overhead',
  // A running Backroom would notice the disabled triggers, and rebuild its segments in the middle of the timing.
  measure: ({ bank }) =>
    bank.whileStopped(async () => {
      const application = new pg.Client({ connectionString: bank.databaseUrl }).on('error', () => undefined);
      await application.connect();
      try {
        return [...(await compare(bank, application, 'on')), ...(await compare(bank, application, 'off'))];
      } finally {
        await application.end();
        await setCapture(bank, true);
      }
    }),
  async restore({ bank, transactions }) {
    await setCapture(bank, true);
    const removed = await bank.query('DELETE FROM transactions WHERE id > $1 RETURNING id', [transactions]);
    await bank.query(`SELECT setval(pg_get_serial_sequence('transactions', 'id'), $1)`, [transactions]);
    if (removed.length > 0) await bank.query('VACUUM (INDEX_CLEANUP ON) transactions');
  },
};
