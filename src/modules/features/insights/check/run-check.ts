import { describeError, sqlState } from '../../../../db/errors.js';
import type { Home } from '../../../../db/home.js';
import { Problem, quote } from '../../../../query/problem.js';
import type { SegmentRow } from '../../../../segments/definitions/segment-row.js';
import { resourceNamed, type Visit } from '../../../core/access/gate.js';
import { buildStatement, type Explainable, type Read, readStatement } from '../../../core/unscoped/statements.js';
import type { UnscopedReader } from '../../../core/unscoped/unscoped-reader.js';
import type { View } from '../../views/view-table.js';
import { asAuthor } from '../explain/as-author.js';
import { explain, type Explained } from '../explain/explain.js';
import { rounded } from '../timing/latency.js';
import {
  type CheckedStatement,
  type CheckOptions,
  type CheckReport,
  type CheckResult,
  DEFAULT_BUDGET_MS,
} from './check-report.js';
import type { Observation } from './observe.js';

type Outcome = Pick<CheckResult, 'status' | 'error' | 'statements'>;

function msOf({ planning_ms, execution_ms }: Explained): number | null {
  return execution_ms === null ? null : rounded(execution_ms + (planning_ms ?? 0));
}

async function measure(
  reader: UnscopedReader,
  statement: Explainable,
  budgetMs: number | undefined,
): Promise<CheckedStatement> {
  const isSlow = (run: Explained): boolean => (msOf(run) ?? 0) > (budgetMs ?? Infinity);
  const first = await explain(reader, statement, budgetMs !== undefined);
  // A cold cache is no fault of the query, so a slow run gets a second chance.
  const run = isSlow(first) ? await explain(reader, statement, true) : first;
  const { kind, timed_out, sql, notes, findings } = run;
  return { kind, ms: msOf(run), timed_out, over_budget: timed_out || isSlow(run), sql, notes, findings };
}

async function pageAndCount(
  reader: UnscopedReader,
  visit: Visit,
  resource: string,
  read: Pick<Read, 'query' | 'view'>,
): Promise<Explainable[]> {
  const subject = { ...read, resource: resourceNamed(resource, visit.context) };
  return [
    await readStatement(reader, visit, { ...subject, kind: 'list' }),
    await readStatement(reader, visit, { ...subject, kind: 'count' }),
  ];
}

class Check {
  constructor(
    private readonly database: Home,
    private readonly reader: UnscopedReader,
    private readonly observation: Observation,
    private readonly budgets: CheckOptions & { readonly budgetMs: number },
  ) {}

  async view(view: View): Promise<CheckResult> {
    const { id, name, resource, owner } = view;
    const visit = await asAuthor(this.database, this.observation.visit(), view);
    const outcome = await this.judge(() => pageAndCount(this.reader, visit, resource, { query: { view: id }, view }));
    return { type: 'view', name, resource, id, owner, ...outcome };
  }

  async segment(row: SegmentRow): Promise<CheckResult> {
    const { name, resource } = row;
    const visit = this.observation.visit();
    const outcome = await this.judge(async () => {
      const reads = await pageAndCount(this.reader, visit, resource, { query: { segment: name } });
      const build = await buildStatement(visit, row);
      if (!build) return reads;
      const timeoutMs = Math.max(build.execution.timeoutMs, this.budgets.buildBudgetMs ?? 0);
      return [...reads, { ...build, execution: { ...build.execution, timeoutMs } }];
    });
    // A stored failure counts only for a segment made through the API. For one declared in code, this version may be
    // the fix.
    const failed = outcome.error === null && row.error !== null && row.origin === 'api';
    const failure = failed && {
      status: 'broken' as const,
      error: `The last build of ${quote(name)} failed. ${row.error}`,
    };
    return { type: 'segment', name, resource, ...outcome, ...failure };
  }

  private async judge(compile: () => Promise<Explainable[]>): Promise<Outcome> {
    const { budgetMs, buildBudgetMs } = this.budgets;

    const statements: CheckedStatement[] = [];
    try {
      for (const statement of (await compile()).filter(({ spared }) => !spared)) {
        statements.push(await measure(this.reader, statement, statement.kind === 'build' ? buildBudgetMs : budgetMs));
      }
    } catch (error) {
      // The query was planned, so it is valid, but its store is not PostgreSQL and there is no statement to time.
      if (error instanceof Problem && error.code === 'not_supported') return { status: 'ok', error: null, statements };
      if (!(error instanceof Problem) && sqlState(error) === undefined) throw error;
      return { status: 'broken', error: describeError(error), statements };
    }
    return { status: statements.some(({ over_budget }) => over_budget) ? 'slow' : 'ok', error: null, statements };
  }
}

/** Explains every view and segment, one at a time so that they do not slow each other. It writes nothing. */
export async function runCheck(
  home: Home,
  reader: UnscopedReader,
  observation: Observation,
  { budgetMs = DEFAULT_BUDGET_MS, buildBudgetMs }: CheckOptions,
): Promise<CheckReport> {
  const check = new Check(home, reader, observation, { budgetMs, buildBudgetMs });
  const results: CheckResult[] = [];
  for (const view of observation.views) results.push(await check.view(view));
  for (const row of observation.segments) results.push(await check.segment(row));
  return { ok: results.every(({ status }) => status === 'ok'), budget_ms: budgetMs, results };
}
