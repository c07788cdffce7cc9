import type { Finding } from '../model/insight-schemas.js';

export interface CheckOptions {
  /** The most that a first page or a count may take in the database. Default 500. */
  readonly budgetMs?: number;
  /** The most that a segment's build statement may take. Without it, builds are planned and not run. */
  readonly buildBudgetMs?: number;
}

export interface CheckedStatement {
  readonly kind: 'list' | 'count' | 'aggregate' | 'build';
  /** Null if it timed out, or was only planned. */
  readonly ms: number | null;
  readonly timed_out: boolean;
  readonly over_budget: boolean;
  readonly sql: string;
  readonly notes: readonly string[];
  readonly findings: readonly Finding[];
}

export interface CheckResult {
  readonly type: 'view' | 'segment';
  readonly name: string;
  readonly resource: string;
  /** A view's id and its author's email, since names can repeat. */
  readonly id?: string;
  readonly owner?: string | null;
  readonly status: 'ok' | 'slow' | 'broken';
  readonly error: string | null;
  readonly statements: readonly CheckedStatement[];
}

export interface CheckReport {
  readonly ok: boolean;
  readonly budget_ms: number;
  readonly results: readonly CheckResult[];
}

export const DEFAULT_BUDGET_MS = 500;

function timeOf({ kind, ms, timed_out }: CheckedStatement): string {
  return `${kind} ${timed_out ? 'timed out' : ms === null ? 'planned' : `${ms.toFixed(1)} ms`}`;
}

function linesOf({ type, name, resource, owner, status, error, statements }: CheckResult): string[] {
  const title = `${type} ${JSON.stringify(name)} of ${resource}${owner ? `, by ${owner}` : ''}`;
  const details = statements
    .filter(({ over_budget }) => over_budget)
    .flatMap(({ kind, notes, findings }) => [
      ...notes.map((note) => `${kind}: ${note}`),
      ...findings.flatMap(({ message, statements: advised }) => [
        `${kind}: ${message}`,
        ...advised.map((text) => `  ${text}`),
      ]),
    ]);
  return [
    `${status.padEnd(8)}${title}: ${error ?? statements.map(timeOf).join(', ')}`,
    ...details.map((line) => `          ${line}`),
  ];
}

export function reportInWords({ budget_ms, results }: CheckReport): string {
  const count = (wanted: CheckResult['status']): number => results.filter(({ status }) => status === wanted).length;
  const summary = `${results.length} checked against ${budget_ms} ms: ${count('slow')} over budget, ${count('broken')} broken.`;
  return [...results.flatMap(linesOf), summary].join('\n');
}
