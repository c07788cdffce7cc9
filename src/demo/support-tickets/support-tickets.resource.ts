import { and, defineResource, where } from '../../index.js';
import { SupportTicket } from '../entities/support-ticket.entity.js';

export const supportTickets = defineResource(SupportTicket, {
  label: 'Support tickets',
  labelField: 'title',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['title', 'organization.name'],
  segments: [
    {
      name: 'my-tickets',
      label: 'My tickets',
      freshness: 'per_request',
      filter: and(where('assignee_email', 'eq', { user: 'email' }), where('status', 'not_eq', 'resolved')),
    },
  ],
});
