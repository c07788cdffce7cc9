import type { ResolveContext } from '../../../catalog/resolve/context.js';
import { labelSourceOf } from '../../../catalog/resolve/labels.js';
import { sourceApart } from '../../../catalog/sources.js';
import { isSourceUnavailable, SourceUnavailable } from '../../../db/errors.js';
import { type Query, SELF } from '../../../query/ast.js';
import { Problem } from '../../../query/problem.js';
import { readableResources, type Visit } from '../../core/access/gate.js';
import { isAuditLog } from '../../core/audit/audit-resource.js';
import type { FetchedRow } from '../../core/reader/listing.js';
import { isUnreadable } from '../../core/reader/planning/record-keys.js';
import type { Reader } from '../../core/reader/reader.js';
import { Budget } from './budget.js';
import type { PlannedProbe } from './hits.js';
import type { Pasted } from './pasted.js';
import { type Probe, probesFor, type Stage, STAGES } from './probes.js';

export const MOST_HITS = 5;
/** How long after the search's time is up a source has to report its timeout. */
const GRACE_MS = 500;

export interface ProbeResults {
  /** In the order of their stages. */
  readonly found: readonly { readonly probe: PlannedProbe; readonly rows: readonly FetchedRow[] }[];
  readonly unfinished: readonly Probe[];
  readonly failed: readonly Probe[];
  /** The sources that did not answer. */
  readonly unavailable: string[];
}

function queryOf(probe: Probe, context: ResolveContext): Query {
  const { resource, candidates } = probe;
  return {
    ...probe.query,
    fields: [...candidates.map(({ property }) => property), ...(labelSourceOf(resource, context) ? [SELF] : [])],
    sort: resource.key.map(({ name }) => ({ property: [name], direction: 'desc' })),
  };
}

function at(probes: readonly PlannedProbe[], stages: readonly Stage[]): PlannedProbe[] {
  return stages.flatMap((one) => probes.filter(({ stage }) => stage === one));
}

/** A source that hangs enforces no timeout. The statement is left to end by itself, and its rows are dropped. */
function orUnavailable<T>(answer: Promise<T>, source: string | undefined, waitMs: number): Promise<T> {
  if (source === undefined) return answer;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new SourceUnavailable(source)), waitMs);
    void answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/**
 * Looks in every resource that the caller can read, for as long as the limit allows. Each source apart has that time to
 * itself, so that a slow one takes none from the others.
 */
export async function runProbes(
  visit: Visit,
  reader: Reader,
  pasted: Pasted,
  indexedOnly: boolean,
): Promise<ProbeResults> {
  const { context } = visit;
  const failed: Probe[] = [];
  const wanted = readableResources(context)
    .filter((resource) => resource.key.length > 0 && !isAuditLog(resource))
    .flatMap((resource) => probesFor(resource, pasted, context));
  const listings = await reader.listings(
    visit,
    wanted.map((probe) => ({ resource: probe.resource, query: queryOf(probe, context) })),
  );
  const probes = wanted.flatMap((probe, index) => {
    const listing = listings[index];
    if (!listing) failed.push(probe);
    return listing ? { ...probe, listing } : [];
  });

  const rows = new Map<Probe, FetchedRow[]>();
  const unavailable = new Set<string>();
  const totalMs = Math.min(context.limits.searchMs, context.limits.statementMs);
  const deadline = performance.now() + totalMs + GRACE_MS;

  async function run(probe: PlannedProbe, timeoutMs: number): Promise<boolean> {
    try {
      // The extra row tells that there are more.
      const fetching = probe.listing.fetch({ limit: MOST_HITS + 1, timeoutMs, task: 'search' });
      rows.set(probe, await orUnavailable(fetching, sourceApart(probe.resource), deadline - performance.now()));
    } catch (error) {
      if (!(error instanceof Problem) || visit.request.signal.aborted) throw error;
      if (error.code === 'statement_timeout' || error.code === 'table_busy') return false;
      if (isSourceUnavailable(error)) unavailable.add(error.source);
      if (!isUnreadable(error)) failed.push(probe);
    }
    return true;
  }

  const isFound = (): boolean => pasted.shape === 'whole' && [...rows.values()].some(({ length }) => length > 0);
  // Once a complete identifier such as an email or an IBAN has matched exactly, skip the word search for texts that
  // merely mention it.
  const unlessFound = (some: PlannedProbe[]): PlannedProbe[] => (indexedOnly || isFound() ? [] : some);

  /** Returns the probes that did not finish. */
  async function search(source: string | undefined): Promise<PlannedProbe[]> {
    const own = probes.filter(({ resource }) => sourceApart(resource) === source);
    const budget = new Budget(totalMs);
    const values = at(own, indexedOnly ? ['key', 'indexed'] : ['key', 'indexed', 'unindexed']);
    const slowValues = await budget.quickPass(values, run);
    const slowWords = await budget.quickPass(unlessFound(at(own, ['words'])), run);
    return [...(await budget.spend(slowValues, run)), ...(await budget.spend(unlessFound(slowWords), run))];
  }

  const sources = new Set(probes.map(({ resource }) => sourceApart(resource)));
  const unfinished = (await Promise.all([...sources].map(search))).flat();
  const found = at(probes, STAGES).map((probe) => ({ probe, rows: rows.get(probe) ?? [] }));
  return { found, unfinished, failed, unavailable: [...unavailable].sort() };
}
