import { explainFailure, QUERY_CANCELED, sqlState } from '../../../../db/errors.js';
import { raw, render, sql } from '../../../../db/sql.js';
import type { Explainable } from '../../../core/unscoped/statements.js';
import type { UnscopedReader } from '../../../core/unscoped/unscoped-reader.js';
import { findingsOf } from '../advice/findings.js';
import type { Explanation } from '../model/insight-schemas.js';
import { type PrintedNode, toPlanTree } from '../model/plan-tree.js';

interface Printed {
  readonly Plan: PrintedNode;
  readonly 'Planning Time'?: number;
  readonly 'Execution Time'?: number;
}

export type Explained = Omit<Explanation, 'query' | 'view' | 'values'>;

/** Explains a statement read-only and under its timeout. With `analyze` it is run, and no row leaves the database. */
export async function explain(reader: UnscopedReader, statement: Explainable, analyze: boolean): Promise<Explained> {
  const execution = { ...statement.execution, tags: { ...statement.execution.tags, task: 'explain' } };
  const { resource } = statement.selection;
  const print = async (options: string): Promise<Printed> => {
    const rows = await reader.inspect(resource, execution, (session) =>
      session.text(sql`EXPLAIN (${raw(options)}, VERBOSE, FORMAT JSON) ${statement.sql}`),
    );
    return (JSON.parse(rows[0]?.[0] ?? '') as [Printed])[0];
  };
  const unlessTimedOut = (error: unknown): undefined => {
    if (sqlState(error) !== QUERY_CANCELED) throw error;
  };
  try {
    const measured = analyze ? await print('ANALYZE, BUFFERS').catch(unlessTimedOut) : undefined;
    const printed = measured ?? (await print('SUMMARY'));
    const timedOut = analyze && !measured;
    const plan = toPlanTree(printed.Plan);
    const { text, values } = render(statement.sql);
    const timeoutNote = `It ran past the limit of ${execution.timeoutMs} ms, so this plan holds estimates, not measurements.`;
    return {
      kind: statement.kind,
      resource: resource.name,
      sql: text,
      parameters: values,
      analyzed: measured !== undefined,
      timed_out: timedOut,
      planning_ms: printed['Planning Time'] ?? null,
      execution_ms: printed['Execution Time'] ?? null,
      notes: [...statement.notes, ...(timedOut ? [timeoutNote] : [])],
      plan,
      findings: await reader.inspect(resource, execution, (session) => findingsOf(session, statement, plan)),
    };
  } catch (error) {
    throw explainFailure(error, execution);
  }
}
