import { OverBudget, smallerBatches } from '../../../db/byte-budget.js';
import { inSavepoint } from '../../../db/savepoint.js';
import { isRefusal } from './refusals.js';
import { type Fault, faultOf } from './values/fault.js';
import type { WriteContext } from './write-context.js';

export type Outcome =
  | {
      readonly status: 'created' | 'updated' | 'unchanged' | 'deleted';
      readonly key: string;
      /** Set when a trigger took the write over, and left no record with that key. */
      readonly absent?: true;
    }
  | { readonly status: 'refused'; readonly faults: readonly Fault[] };

/**
 * Thrown by a step that has written rows which must be refused. The step is rolled back, and run again without them.
 */
export class RowsRejected<Row> extends Error {
  constructor(
    readonly rows: readonly Row[],
    readonly fault: Fault,
  ) {
    super(fault.detail);
  }
}

/** Thrown by a step when the database silently skipped some row, as a trigger may, and we cannot tell which. */
export class RowSkipped extends Error {}

/** Thrown by a step that has to take fewer rows at a time. It never is for a single row. */
export class SplitBatch extends Error {}

/** Thrown by a step that has changed how it will work. It is rolled back, and run again on the same rows. */
export class RunAgain extends Error {}

export interface Step<Row> {
  /**
   * Writes the rows together, and tells what became of each. If it throws `RowSkipped`, it is rolled back and run once
   * more as `intercepted`, to find out whether a trigger did the work in the statement's place.
   */
  readonly run: (rows: readonly Row[], intercepted: boolean) => Promise<Map<Row, Outcome>>;
  readonly explain: (row: Row, error: unknown) => Promise<readonly Fault[]>;
}

/** Each batch takes a subtransaction, and PostgreSQL slows down for everyone past 64 of those in one transaction. */
const BATCH = 5000;

const IGNORED: Fault = {
  status: 422,
  code: 'refused',
  detail: 'A trigger or a policy of the database ignored the change.',
};
const UNTRIED: Fault = {
  status: 422,
  code: 'too_many_faults',
  detail: 'Not saved, nor checked further: too many rows were refused.',
};

const TOO_LARGE_HINT =
  'The audit log has to hold each value that is changed or deleted. An administrator can raise the limit `pageBytes`.';

export function refused(...faults: Fault[]): Outcome {
  return { status: 'refused', faults };
}

/**
 * Runs a step on many rows at once. The database reports only one violation, and not which row caused it, so a refused
 * batch is split in half repeatedly until the bad rows are found. Those are rolled back, and the others are written.
 */
export async function writeBisecting<Row>(
  write: WriteContext,
  rows: readonly Row[],
  step: Step<Row>,
): Promise<Outcome[]> {
  const { session, search } = write;
  const outcomes = new Map<Row, Outcome>();

  const run: Step<Row>['run'] = (batch, intercepted) =>
    inSavepoint(session, () => step.run(batch, intercepted), !write.trusted);

  async function attempt(batch: readonly Row[]): Promise<void> {
    const [first] = batch;
    if (first === undefined) return;
    try {
      const done = await run(batch, false).catch((error: unknown) => {
        if (!(error instanceof RowSkipped)) throw error;
        return run(batch, true);
      });
      for (const [row, outcome] of done) outcomes.set(row, outcome);
    } catch (error) {
      if (error instanceof RowsRejected) {
        for (const row of error.rows as Row[]) outcomes.set(row, refused(error.fault));
        return attempt(batch.filter((row) => !outcomes.has(row)));
      }
      if (error instanceof RunAgain) return attempt(batch);
      if (error instanceof OverBudget) {
        if (batch.length === 1) outcomes.set(first, refused({ ...faultOf(error), hint: TOO_LARGE_HINT }));
        else for (const part of smallerBatches(batch, error)) await attempt(part);
        return;
      }
      if (!(error instanceof RowSkipped || error instanceof SplitBatch || isRefusal(error))) throw error;
      if (batch.length === 1) {
        search.left--;
        outcomes.set(first, refused(...(error instanceof RowSkipped ? [IGNORED] : await step.explain(first, error))));
      } else if (search.left > 0) {
        await attempt(batch.slice(0, batch.length / 2));
        await attempt(batch.slice(batch.length / 2));
      }
    }
  }

  for (let start = 0; start < rows.length; start += BATCH) await attempt(rows.slice(start, start + BATCH));
  return rows.map((row) => outcomes.get(row) ?? refused(UNTRIED));
}
