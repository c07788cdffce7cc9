import { chain, type QueryObject, queryObject } from '../../index.js';
import { SupportTicket } from '../entities/support-ticket.entity.js';

const TICKETS = { table: 'support_tickets', on: { subject_id: 'id' } };

/** Joins the tickets about each row, as `ticket`. The filter language cannot: the link is polymorphic. */
function joinTickets(subjectType: SupportTicket['subject_type']): QueryObject {
  return queryObject({
    name: 'with-tickets',
    build: (builder, row) =>
      builder.innerJoin(
        SupportTicket,
        'ticket',
        `ticket.subject_type = :subjectType AND ticket.subject_id = ${row}.id`,
        { subjectType },
      ),
    dependsOn: [{ ...TICKETS, columns: ['subject_type', 'subject_id'] }],
  });
}

const ticketIsOpen = queryObject({
  name: 'ticket-is-open',
  build: (builder) => builder.andWhere(`ticket.status <> 'resolved'`),
  dependsOn: [{ ...TICKETS, columns: ['status'] }],
});

/** Rows that are the subject of a ticket that has not been resolved. */
export function hasOpenTicket(subjectType: SupportTicket['subject_type']): QueryObject {
  return chain(joinTickets(subjectType), ticketIsOpen);
}
