import { Injectable } from '@nestjs/common';
import { allOf, type Operand } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import { attempt, Problem } from '../../../query/problem.js';
import { encodeKey } from '../../../query/record-key.js';
import { executionOf, Gate, resourceNamed, type Visit } from '../../core/access/gate.js';
import { AuditLog } from '../../core/audit/audit-log.js';
import { isUnreadable, keyCondition, recordNotFound } from '../../core/reader/reader.js';
import { StoreRouter } from '../../core/reader/store-router.js';
import type { RequestContext } from '../../platform/http/request-context.js';
import type { Membership } from './record-context-schemas.js';

@Injectable()
export class MembershipsService {
  constructor(
    private readonly gate: Gate,
    private readonly store: StoreRouter,
    private readonly audit: AuditLog,
  ) {}

  /** The segments that hold the record, of those that the caller can open. A broken one does not hide the others. */
  async list(
    request: RequestContext,
    name: string,
    key: string,
    broken: readonly string[] = [],
  ): Promise<Membership[]> {
    try {
      return await this.gate.enter(request, (visit) => this.judge(visit, name, key, broken));
    } catch (error) {
      // A function that gives a segment's keys fails only once it is called.
      const segment = error instanceof Problem && error.code === 'segment_broken' && error.details.segment;
      if (typeof segment !== 'string' || broken.includes(segment)) throw error;
      return this.list(request, name, key, [...broken, segment]);
    }
  }

  private async judge(visit: Visit, name: string, key: string, broken: readonly string[]): Promise<Membership[]> {
    const { context, segments, request } = visit;
    const resource = resourceNamed(name, context);
    const where = allOf([scopeOf(resource, context), keyCondition(resource, key)]);
    const tests = [...segments.directory.rows.values()].flatMap((row) => {
      const isCandidate = row.resource === name && !broken.includes(row.name);
      const when = isCandidate && attempt(() => segments.condition(row.name, resource, context));
      return when ? { when, segment: { name: row.name, label: row.label ?? row.name } } : [];
    });
    const statuses = await segments.settle();
    const columns = tests.map(({ when }): Operand => ({ kind: 'cases', hops: [], cases: [{ value: true, when }] }));
    const execution = { ...executionOf(visit, { resource: name, task: 'segments' }), readsMembers: statuses.size > 0 };
    const [row] = await this.store
      .list({ resource, where, order: [], columns, offset: 0, limit: 1 }, execution)
      .catch((error: unknown) => {
        throw isUnreadable(error) ? recordNotFound(resource, key) : error;
      });
    if (!row) throw recordNotFound(resource, key);
    this.audit.recordRead(request, { action: 'record.read', resource: name, keys: [encodeKey(row.key)] });
    const held = tests.filter((_, index) => row.values[index] === true).map(({ segment }) => segment);
    return held.sort((a, b) => a.label.localeCompare(b.label, 'en'));
  }
}
