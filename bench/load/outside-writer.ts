import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { Dice } from '../../src/demo/seed/dice.js';

const EVERY_MS = 50;

const STATEMENTS = [
  `INSERT INTO transactions (counterparty_name, amount, currency, method, category, organization_id, bank_account_id)
   SELECT counterparty_name, amount, currency, method, category, organization_id, bank_account_id
   FROM transactions WHERE id = $1`,
  'UPDATE transactions SET vat = CASE WHEN vat IS NULL THEN 2 END WHERE id = $1',
  'DELETE FROM receipts WHERE transaction_id = $1',
  `UPDATE organizations SET risk_level = CASE risk_level WHEN 'high' THEN 'low' ELSE 'high' END::organizations_risk_level_enum
   WHERE id = (SELECT organization_id FROM transactions WHERE id = $1)`,
];

/** The bank's own application: twenty writes a second that move rows in and out of the queues. Gives their number. */
export async function writeOutside(pool: pg.Pool, dice: Dice, rows: number, signal: AbortSignal): Promise<number> {
  let done = 0;
  while (!signal.aborted) {
    const pause = sleep(EVERY_MS);
    try {
      await pool.query(dice.pick(STATEMENTS), [dice.int(1, rows)]);
      done++;
    } catch (error) {
      // The server is restarted on purpose. Any other failure could be the fault of our triggers.
      if (!/^(57P0.|ECONN.*|EPIPE|)$/.test((error as { code?: string }).code ?? '')) throw error;
    }
    await pause;
  }
  return done;
}
