import type { Row } from './copy-rows.js';
import { Dice } from './dice.js';
import { timestamp } from './formats.js';
import type { Plan } from './plan.js';

const NAMES = [
  'Billable',
  'Recurring',
  'Client visit',
  'Team event',
  'R&D',
  'Trade fair',
  'To reimburse',
  'Old budget',
];
const COLORS = ['green', 'blue', 'orange', 'pink', 'violet', 'teal', 'red', 'gray'];

export const LABEL_COUNT = NAMES.length;

export function labelRow(plan: Plan, id: number): Row {
  return {
    id,
    created_at: timestamp(plan.timeline.at(id / 1000)),
    name: NAMES[id - 1] ?? null,
    color: COLORS[id - 1] ?? null,
    deleted_at: id === LABEL_COUNT ? timestamp(plan.timeline.at(0.99)) : null,
  };
}

export function countTransactionLabels(plan: Plan): number {
  let count = 0;
  for (let transaction = 1; transaction <= plan.transactions; transaction++) count += labelsOf(transaction).length;
  return count;
}

export function* transactionLabelRows(plan: Plan): Generator<Row> {
  for (let transaction = 1; transaction <= plan.transactions; transaction++) {
    for (const label of labelsOf(transaction)) yield { transaction_id: transaction, label_id: label };
  }
}

function labelsOf(transaction: number): number[] {
  const dice = new Dice('labels', transaction);
  if (!dice.chance(0.15)) return [];
  const first = dice.skewedId(LABEL_COUNT);
  return first < LABEL_COUNT && dice.chance(0.25) ? [first, dice.int(first + 1, LABEL_COUNT)] : [first];
}
