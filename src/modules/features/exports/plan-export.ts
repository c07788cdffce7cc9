import type { Resource } from '../../../catalog/model.js';
import { allOf, not, type Predicate } from '../../../catalog/resolve/predicate.js';
import { limitExceeded } from '../../../query/limits.js';
import { Problem } from '../../../query/problem.js';
import type { Execution } from '../../../stores/query-engine.js';
import { resourceNamed, type Visit } from '../../core/access/gate.js';
import { requireRight } from '../../core/access/rights.js';
import type { QueryPlan } from '../../core/reader/plan-query.js';
import type { Reader } from '../../core/reader/reader.js';
import { amongKeys } from '../../core/writer/record-keys.js';
import type { ExportOrder } from './export-schemas.js';

export interface ExportPlan extends QueryPlan {
  readonly limit: number | undefined;
  readonly timeZone: string;
  readonly execution: Execution;
}

function named(resource: Resource, keys: readonly string[], pointer: string, most: number): Predicate {
  if (keys.length > most) throw limitExceeded('values', `An export names at most ${most} keys.`, pointer);
  return amongKeys(resource, keys, pointer);
}

/** Checks the caller's right, and plans the query as a list would, but for all of its pages. */
export async function planExport(visit: Visit, reader: Reader, order: ExportOrder): Promise<ExportPlan> {
  const { keys, except, limit, ...asked } = order.query;
  const query = { ...asked, pagination: undefined };
  const { limits } = visit.context;
  const resource = resourceNamed(order.resource, visit.context);
  requireRight(visit, resource, 'export');
  const { plan, execution, timeZone } = await reader.prepare(visit, resource, query);
  if (plan.columns.length === 0) {
    throw new Problem(400, 'invalid_value', 'An export needs at least one column.', { pointer: '/fields' });
  }
  const where = allOf([
    plan.selection.where,
    ...(keys ? [named(resource, keys, '/keys', limits.values)] : []),
    ...(except?.length ? [not(named(resource, except, '/except', limits.values))] : []),
  ]);
  return {
    ...plan,
    selection: { ...plan.selection, where },
    columns: [...new Map(plan.columns.map((column) => [column.name, column])).values()],
    limit,
    timeZone,
    execution: { ...execution, timeoutMs: limits.exportMs, tags: { ...execution.tags, task: 'export' } },
  };
}
