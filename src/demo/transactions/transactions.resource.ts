import { and, defineResource, or, where } from '../../index.js';
import { Transaction } from '../entities/transaction.entity.js';
import { QUEUE_ROLES } from '../staff/staff.js';

const { OPENSEARCH_URL: url } = process.env;

export const transactions = defineResource(Transaction, {
  label: 'Transactions',
  labelField: 'counterparty_name',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['counterparty_name', 'reference'],
  mirror: url
    ? { url, related: ['receipt', 'organization.name', 'organization.country', 'organization.risk_level'] }
    : undefined,
  relations: { support_tickets: { kind: 'many', target: 'support_tickets', on: { id: 'transaction_id' } } },
  virtual: {
    receipt: {
      choices: {
        missing: and(where('receipts', 'not_exist'), where('receipt_waived', 'eq', false)),
        added: where('receipts', 'exist'),
        waived: and(where('receipts', 'not_exist'), where('receipt_waived', 'eq', true)),
      },
    },
    has_open_ticket: { when: where('support_tickets', 'some', and(where('status', 'not_eq', 'resolved'))) },
  },
  parameters: {
    min_amount: { filter: (value) => where('amount', 'gte', value) },
    max_amount: { filter: (value) => where('amount', 'lte', value) },
    name_contains: { filter: (value) => where('counterparty_name', 'contains', value) },
    has_receipt: [
      { when: (value) => value === 'yes', filter: () => where('receipt', 'eq', 'added') },
      { when: (value) => value === 'no', filter: () => where('receipt', 'not_eq', 'added') },
      // Without this, a mistyped value would match no rule and list every row.
      { filter: (value) => where('receipt', 'eq', value) },
    ],
  },
  segments: [
    {
      name: 'needs-review',
      label: 'Needs review',
      sharedWith: QUEUE_ROLES,
      freshness: 'live',
      filter: or(
        and(where('receipt', 'eq', 'missing'), where('amount', 'gte', 50)),
        and(where('receipt', 'not_eq', 'missing'), where('vat', 'not_exist')),
      ),
    },
    {
      name: 'large-high-risk',
      label: 'Large, high risk',
      sharedWith: QUEUE_ROLES,
      freshness: 'live',
      filter: and(where('amount', 'gte', 1000), where('organization.risk_level', 'eq', 'high')),
    },
    {
      name: 'with-open-ticket',
      label: 'With an open ticket',
      sharedWith: QUEUE_ROLES,
      freshness: 'live',
      filter: where('has_open_ticket', 'eq', true),
    },
  ],
});
