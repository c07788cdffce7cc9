import { defineAction, where } from '../../index.js';
import { Card } from '../entities/card.entity.js';

export const blockCard = defineAction(Card, {
  name: 'block',
  label: 'Block card',
  description: 'The card stops working at once.',
  dangerous: true,
  when: where('status', 'eq', 'active'),
  form: {
    cause: { type: 'choice', required: true, choices: ['Lost', 'Stolen', 'Suspected fraud', 'Holder left'] },
    note: { type: 'long_text', maxLength: 500, help: 'Kept on the card, beside the cause.' },
  },
  run: ({ input: { cause, note }, update }) =>
    update({ status: 'blocked', blocked_at: new Date(), block_reason: note ? `${cause}: ${note}` : cause }),
});
