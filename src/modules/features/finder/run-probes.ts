import { labelFieldOf } from '../../../catalog/resolve/columns.js';
import type { Query } from '../../../query/ast.js';
import { attempt, Problem } from '../../../query/problem.js';
import type { ListPlan, QueryEngine, StoredRow } from '../../../stores/query-engine.js';
import { executionOf, readableResources, type Visit } from '../../core/access/gate.js';
import { isAuditLog } from '../../core/audit/audit-resource.js';
import { planQuery, resolveQuery } from '../../core/reader/plan-query.js';
import { isUnreadable } from '../../core/reader/reader.js';
import { Budget } from './budget.js';
import type { PlannedProbe } from './hits.js';
import type { Pasted } from './pasted.js';
import { type Probe, probesFor, type Stage, STAGES } from './probes.js';

export const MOST_HITS = 5;

export interface ProbeResults {
  /** In the order of their stages. */
  readonly found: readonly { readonly probe: PlannedProbe; readonly rows: readonly StoredRow[] }[];
  readonly unfinished: readonly Probe[];
  readonly failed: readonly Probe[];
}

/** Planned as any list is, so the caller's scope and hidden fields apply. */
function planned(probe: Probe, visit: Visit): PlannedProbe {
  const { resource, suspects } = probe;
  const label = labelFieldOf(resource, visit.context);
  const query: Query = {
    ...probe.query,
    fields: [...suspects.map(({ property }) => property), ...(label ? [[label.name]] : [])],
    sort: resource.key.map(({ name }) => ({ property: [name], direction: 'desc' })),
  };
  return { ...probe, plan: planQuery(resolveQuery(query, resource, visit), undefined, resource, visit) };
}

/** The extra row tells that there are more. */
export function listOf({ plan: { selection, order, columns } }: PlannedProbe): ListPlan {
  const operands = columns.flatMap((column) => (column.kind === 'value' ? column.operand : []));
  return { ...selection, order, columns: operands, offset: 0, limit: MOST_HITS + 1 };
}

/** Looks in every resource that the caller can read, for as long as the limit allows. */
export async function runProbes(
  visit: Visit,
  store: QueryEngine,
  pasted: Pasted,
  indexedOnly: boolean,
): Promise<ProbeResults> {
  const { context } = visit;
  const failed: Probe[] = [];
  const probes = readableResources(context)
    .filter((resource) => resource.key.length > 0 && !isAuditLog(resource))
    .flatMap((resource) => probesFor(resource, pasted, context))
    .flatMap((probe) => {
      const ready = attempt(() => planned(probe, visit));
      if (!ready) failed.push(probe);
      return ready ?? [];
    });
  const at = (...stages: Stage[]): PlannedProbe[] =>
    stages.flatMap((one) => probes.filter(({ stage }) => stage === one));
  const readsMembers = (await visit.segments.settle()).size > 0;
  const rows = new Map<Probe, StoredRow[]>();
  const isFound = (): boolean => pasted.shape === 'whole' && [...rows.values()].some(({ length }) => length > 0);

  async function run(probe: PlannedProbe, timeoutMs: number): Promise<boolean> {
    const execution = executionOf(visit, { resource: probe.resource.name, task: 'search' });
    try {
      rows.set(probe, await store.list(listOf(probe), { ...execution, readsMembers, timeoutMs }));
    } catch (error) {
      if (!(error instanceof Problem) || visit.request.signal.aborted) throw error;
      if (error.code === 'statement_timeout') return false;
      if (!isUnreadable(error)) failed.push(probe);
    }
    return true;
  }

  const budget = new Budget(Math.min(context.limits.searchMs, context.limits.statementMs));
  // Once an email or an IBAN has been found whole, no table is read again for texts that merely mention it.
  const unlessFound = (some: PlannedProbe[]): PlannedProbe[] => (indexedOnly || isFound() ? [] : some);
  const slowValues = await budget.glance(indexedOnly ? at('key', 'indexed') : at('key', 'indexed', 'unindexed'), run);
  const slowWords = await budget.glance(unlessFound(at('words')), run);
  const unfinished = [...(await budget.spend(slowValues, run)), ...(await budget.spend(unlessFound(slowWords), run))];
  return { found: at(...STAGES).map((probe) => ({ probe, rows: rows.get(probe) ?? [] })), unfinished, failed };
}
