import type { AggregateQuery } from '../../../query/aggregation.js';
import type { PresentedGroup } from '../../features/charts/aggregate/aggregate-schemas.js';
import type { AuditEvent } from '../audit/audit-event.js';
import type { PlannedAggregate } from './plan-aggregate.js';
import type { QueryPlan } from './plan-query.js';
import { countEvent } from './read-events.js';

/** One event for the aggregate, and one for each relation whose records it named. */
export function aggregateEvents(
  rows: QueryPlan,
  { plan, groupings }: PlannedAggregate,
  query: AggregateQuery,
  groups: readonly PresentedGroup[],
): AuditEvent[] {
  // What is grouped or measured decides the answer, as a sort decides a list's.
  const order = [...plan.groups, ...plan.measures].flatMap(({ operand }) =>
    operand ? { operand, direction: 'asc' as const } : [],
  );
  const event: AuditEvent = { ...countEvent({ ...rows, order, columns: [] }, query), action: 'record.aggregate' };
  const related = groupings.flatMap(({ column }, index): AuditEvent[] => {
    const resource = column.kind === 'link' ? column.key[0]?.hops.at(-1)?.target.name : undefined;
    if (resource === undefined) return [];
    const keys = [...new Set(groups.flatMap(({ group }) => (group[index] as { key: string } | null)?.key ?? []))];
    const details = { through: event.resource };
    return keys.length > 0 ? [{ action: 'record.related', resource, keys, details, sources: event.sources }] : [];
  });
  return [event, ...related];
}
