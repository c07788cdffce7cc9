import { defineResource } from '../../index.js';
import { Card } from '../entities/card.entity.js';
import { hasOpenTicket } from '../support-tickets/ticket-queries.js';

export const cards = defineResource(Card, {
  label: 'Cards',
  labelField: 'last_digits',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['last_digits', 'membership.last_name'],
  virtual: { has_open_ticket: { when: hasOpenTicket('card') } },
});
