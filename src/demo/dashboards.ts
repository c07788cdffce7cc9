import { and, type Dashboard, where } from '../index.js';

const recent = (days: number): ReturnType<typeof where> => where('created_at', 'within', `last_${days}_days`);
const spent = [where('status', 'eq', 'completed'), where('method', 'not_eq', 'income')];
const total = { function: 'sum', property: 'amount' } as const;

export const OVERVIEW: Dashboard = {
  name: 'Overview',
  charts: [
    { name: 'Waiting for review', type: 'number', resource: 'transactions', query: { segment: 'needs-review' } },
    {
      name: 'Unresolved tickets',
      type: 'number',
      resource: 'support_tickets',
      query: { filter_group: and(where('status', 'not_eq', 'resolved')) },
    },
    {
      name: 'Declined, last 30 days',
      type: 'number',
      resource: 'transactions',
      query: { filter_group: and(recent(30), where('status', 'eq', 'declined')) },
    },
    {
      name: 'Spent, last 30 days',
      type: 'number',
      resource: 'transactions',
      query: { filter_group: and(recent(30), ...spent) },
      measure: total,
    },
    {
      name: 'Transactions by method, last 60 days',
      type: 'line',
      resource: 'transactions',
      query: { filter_group: and(recent(60)) },
      group_by: { property: 'created_at', bucket: 'day' },
      split_by: 'method',
      wide: true,
    },
    {
      name: 'Spending by category, last 90 days',
      type: 'bar',
      resource: 'transactions',
      query: { filter_group: and(recent(90), ...spent) },
      measure: total,
      group_by: { property: 'category' },
    },
    {
      name: 'Most transactions to review',
      type: 'bar',
      resource: 'transactions',
      query: { segment: 'needs-review' },
      group_by: { property: 'organization' },
    },
    {
      name: 'Transfers sent, last 365 days',
      type: 'bar',
      resource: 'transfers',
      query: { filter_group: and(recent(365), where('status', 'eq', 'settled')) },
      measure: total,
      group_by: { property: 'created_at', bucket: 'month' },
    },
    {
      name: 'New tickets, last 180 days',
      type: 'line',
      resource: 'support_tickets',
      query: { filter_group: and(recent(180)) },
      group_by: { property: 'created_at', bucket: 'week' },
    },
  ],
};
