import { Injectable } from '@nestjs/common';
import type { Resource } from '../../../../catalog/model.js';
import { ALWAYS } from '../../../../catalog/resolve/predicate.js';
import type { AggregateQuery } from '../../../../query/aggregation.js';
import { Gate, resourceNamed, type Visit } from '../../../core/access/gate.js';
import { AuditLog } from '../../../core/audit/audit-log.js';
import { aggregateEvents } from '../../../core/reader/aggregate-events.js';
import { planAggregate } from '../../../core/reader/plan-aggregate.js';
import { presentGroup } from '../../../core/reader/present-group.js';
import { Reader } from '../../../core/reader/reader.js';
import { StoreRouter } from '../../../core/reader/store-router.js';
import type { RequestContext } from '../../../platform/http/request-context.js';
import { Stopwatch } from '../../insights/timing/stopwatch.js';
import type { Aggregate } from './aggregate-schemas.js';

/** Groups and measures the rows that a list with the same query would show. */
@Injectable()
export class AggregatesService {
  constructor(
    private readonly gate: Gate,
    private readonly reader: Reader,
    private readonly audit: AuditLog,
    private readonly stopwatch: Stopwatch,
    private readonly store: StoreRouter,
  ) {}

  aggregate(request: RequestContext, name: string, query: AggregateQuery): Promise<Aggregate> {
    return this.gate.enter(request, (visit) => this.within(visit, resourceNamed(name, visit.context), query));
  }

  /** For work that has entered the gate already. */
  async within(visit: Visit, resource: Resource, query: AggregateQuery): Promise<Aggregate> {
    const timed = this.stopwatch.start('aggregate', query);
    // A virtual property may read a segment, which must be opened before `prepare` brings the open ones up to date.
    planAggregate(query, { resource, where: ALWAYS }, visit.context);
    const { plan: rows, execution, segment, timeZone } = await this.reader.prepare(visit, resource, query);
    const planned = planAggregate(query, rows.selection, { ...visit.context, timeZone });
    const stored = await timed(execution, this.store.aggregate(planned.plan, execution));
    const data = stored.slice(0, planned.limit).map((group) => presentGroup(group, planned));
    for (const event of aggregateEvents(rows, planned, query, data)) this.audit.recordRead(visit.request, event);
    return { data, meta: { has_more: stored.length > planned.limit, time_zone: timeZone, segment } };
  }
}
