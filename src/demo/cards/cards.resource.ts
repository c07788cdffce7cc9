import { and, defineResource, where } from '../../index.js';
import { Card } from '../entities/card.entity.js';

export const cards = defineResource(Card, {
  label: 'Cards',
  labelField: 'last_digits',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['last_digits', 'membership.last_name'],
  relations: { support_tickets: { kind: 'many', target: 'support_tickets', on: { id: 'card_id' } } },
  virtual: { has_open_ticket: { when: where('support_tickets', 'some', and(where('status', 'not_eq', 'resolved'))) } },
});
