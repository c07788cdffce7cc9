import { Injectable } from '@nestjs/common';
import { allOf } from '../../../catalog/resolve/predicate.js';
import { findProperty } from '../../../catalog/resolve/properties.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import type { Value } from '../../../query/exact-json.js';
import { Problem, quote } from '../../../query/problem.js';
import { executionOf, Gate, resourceNamed } from '../../core/access/gate.js';
import { requireRight } from '../../core/access/rights.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { planPage } from '../../core/reader/paging.js';
import { presentRecord } from '../../core/reader/present.js';
import { isUnreadable, keyCondition, recordNotFound } from '../../core/reader/reader.js';
import { StoreRouter } from '../../core/reader/store-router.js';
import type { RequestContext } from '../../platform/http/request-context.js';

export interface Reveal {
  readonly field: string;
  readonly reason: string;
}

@Injectable()
export class RevealService {
  constructor(
    private readonly gate: Gate,
    private readonly store: StoreRouter,
    private readonly audit: AuditLog,
  ) {}

  /** The whole value of one field of one record. It leaves only once its event has committed. */
  async reveal(request: RequestContext, name: string, key: string, { field, reason }: Reveal): Promise<Value> {
    const record = await this.gate.enter(request, async (visit) => {
      const { context } = visit;
      const resource = resourceNamed(name, context);
      requireRight(visit, resource, 'reveal');
      const found = findProperty(resource, [field], context, '/field');
      if (found.kind !== 'subject') {
        throw new Problem(400, 'not_selectable', `${quote(field)} is not a field.`, { pointer: '/field' });
      }
      const operand = { kind: 'subject', hops: [], subject: found.subject } as const;
      const columns = [{ name: field, kind: 'value', operand, masked: false }] as const;
      const selection = { resource, where: allOf([scopeOf(resource, context), keyCondition(resource, key)]) };
      await visit.segments.settle();
      const { list } = planPage({ selection, columns, order: [], perPage: 1, segment: undefined, wholeSegment: false });
      const [row] = await this.store.list(list, executionOf(visit, { resource: name })).catch((error: unknown) => {
        throw isUnreadable(error) ? recordNotFound(resource, key) : error;
      });
      if (!row) throw recordNotFound(resource, key);
      return presentRecord(row, columns);
    });
    const keys = [record.key ?? key];
    await this.audit.recordNow(request, { action: 'record.reveal', resource: name, keys, reason, details: { field } });
    return record.values[field] ?? null;
  }
}
