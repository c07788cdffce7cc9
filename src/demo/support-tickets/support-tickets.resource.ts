import { and, defineResource, where } from '../../index.js';
import { SupportTicket } from '../entities/support-ticket.entity.js';
import { QUEUE_ROLES } from '../staff/staff.js';

export const supportTickets = defineResource(SupportTicket, {
  // It would be `support:support_tickets`. Stored views, roles and notes know it by this name, wherever it is kept.
  name: 'support_tickets',
  label: 'Support tickets',
  labelField: 'title',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['title', 'organization.name'],
  relations: {
    organization: { kind: 'one', target: 'organizations', on: { organization_id: 'id' } },
    transaction: { kind: 'one', target: 'transactions', on: { transaction_id: 'id' } },
    card: { kind: 'one', target: 'cards', on: { card_id: 'id' } },
  },
  segments: [
    {
      name: 'my-tickets',
      label: 'My tickets',
      freshness: 'per_request',
      filter: and(where('assignee_email', 'eq', { user: 'email' }), where('status', 'not_eq', 'resolved')),
    },
    {
      name: 'high-risk-tickets',
      label: 'High-risk customers',
      sharedWith: QUEUE_ROLES,
      freshness: 'live',
      filter: and(where('status', 'not_eq', 'resolved'), where('organization.risk_level', 'eq', 'high')),
    },
  ],
});
