import { and, defineAction, where } from '../../index.js';
import { Transaction } from '../entities/transaction.entity.js';

export const waiveReceipt = defineAction(Transaction, {
  name: 'waive-receipt',
  label: 'Waive receipt',
  description: 'The customer is no longer asked for a receipt.',
  when: and(where('receipts', 'not_exist'), where('receipt_waived', 'eq', false)),
  run: ({ update }) => update({ receipt_waived: true }),
});

export const refund = defineAction(Transaction, {
  name: 'refund',
  label: 'Refund',
  description: 'Pays the whole amount back to the customer.',
  dangerous: true,
  when: and(where('status', 'eq', 'completed'), where('method', 'not_eq', 'income')),
  form: {
    cause: { type: 'choice', required: true, choices: ['duplicate', 'fraud', 'goods_not_received', 'goodwill'] },
    note: { type: 'long_text', maxLength: 500 },
    evidence: { type: 'file', help: "Such as the customer's letter. The approver sees it." },
  },
  approval: { when: where('amount', 'gt', 500), description: 'Refunds over 500' },
  run: async ({ record, update }) => {
    await update({ status: 'refunded', refunded_at: new Date() });
    return `Refunded ${record.amount} ${record.currency}.`;
  },
});
