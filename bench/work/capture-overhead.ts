import pg from 'pg';
import type { Result } from '../result.js';
import { type Application, asApplication, noTimes, removeWrites } from '../rig/application.js';
import type { Bank } from '../rig/bank.js';
import { median } from '../timing.js';
import type { Work } from './work.js';

const ROUNDS = 12;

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

async function compare(bank: Bank, application: Application, commit: string): Promise<Result[]> {
  const logged = async (): Promise<number> => Number(await bank.value('SELECT count(*) FROM backroom.changes'));
  const before = await logged();
  const [on, off] = [noTimes(), noTimes()];
  for (let round = 0; round < ROUNDS; round++) {
    for (const times of round % 2 === 0 ? [on, off] : [off, on]) {
      await setCapture(bank, times === on);
      await application.takeTurn(times);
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
      const results: Result[] = [];
      for (const commit of ['on', 'off']) {
        const comparing = asApplication(bank, commit, (application) => compare(bank, application, commit));
        results.push(...(await comparing.finally(() => setCapture(bank, true))));
      }
      return results;
    }),
  async restore({ bank, transactions }) {
    await setCapture(bank, true);
    await removeWrites(bank, transactions);
  },
};
