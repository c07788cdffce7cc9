import type { Row } from './copy-rows.js';
import { Dice } from './dice.js';
import { timestamp } from './formats.js';
import type { Plan } from './plan.js';
import { DAY } from './timeline.js';
import { paymentAt } from './transactions.js';

export function countReceipts(plan: Plan): number {
  let count = 0;
  for (let transaction = 1; transaction <= plan.transactions; transaction++)
    count += paymentAt(plan, transaction).receipts;
  return count;
}

export function* receiptRows(plan: Plan): Generator<Row> {
  let id = 0;
  for (let transaction = 1; transaction <= plan.transactions; transaction++) {
    const { receipts, createdAt, card } = paymentAt(plan, transaction);
    for (let copy = 0; copy < receipts; copy++) {
      const dice = new Dice('receipt', ++id);
      const photo = card !== null && dice.chance(0.6);
      yield {
        id,
        created_at: timestamp(createdAt + dice.next() * Math.min(2 * DAY, plan.timeline.now - createdAt)),
        file_name: photo ? `IMG_${dice.digits(4)}.jpg` : `invoice-${dice.digits(6)}.pdf`,
        size_bytes: Math.round(dice.around(photo ? 1_400_000 : 90_000, 4)),
        source: photo ? 'mobile' : dice.pick(['web', 'email']),
        transaction_id: transaction,
      };
    }
  }
}
