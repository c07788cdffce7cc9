import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import { batchesOf, splitByRecords } from './batches.js';
import { ChangeList } from './change-list.js';
import type { EarlierBatches } from './earlier-batches.js';
import type { Findings } from './findings.js';
import type { Progress } from './import-table.js';
import { Matcher } from './match-rows.js';
import { writtenName } from './pair-columns.js';
import type { ImportPlan } from './plan-import.js';
import { writeBatch } from './write-batch.js';

export interface Writing {
  /** Runs one step in a transaction. It may roll the step back and run it again. */
  readonly inTransaction: <T>(step: (transaction: WriteTransaction) => Promise<T>) => Promise<T>;
  readonly findings: Findings;
  readonly progress: Progress;
  /** Given if each step is rolled back before the next. */
  readonly earlier?: EarlierBatches;
}

/** Writes every valid row, and reports the rest. The caller decides whether to roll back. */
export async function writeRows(
  plan: ImportPlan,
  { inTransaction, findings, progress, earlier }: Writing,
): Promise<ChangeList> {
  const changes = new ChangeList(plan.options);
  const matcher = new Matcher(plan, findings);
  const run: Writing['inTransaction'] = (step) => {
    const forget = findings.mark();
    return inTransaction((transaction) => {
      forget();
      return step(transaction);
    });
  };
  progress.done = 0;
  if (plan.sources.length === 0) return changes;

  for await (const batch of batchesOf(plan)) {
    for (const rows of splitByRecords(await run((transaction) => matcher.match(transaction, batch)))) {
      const { written, unchanged } = await run(async (transaction) =>
        writeBatch(transaction, plan, await matcher.load(transaction, rows), { findings, earlier }),
      );
      changes.counts.unchanged += unchanged;
      for (const { edit, change, outcome } of written) {
        const faults =
          outcome.status === 'refused' ? outcome.faults.filter((one) => !earlier?.explains(edit, one)) : [];
        for (const fault of faults) {
          const column = plan.sources.find((source) =>
            [source.field.name, writtenName(source)].includes(fault.field ?? ''),
          );
          findings.fail(edit.number, column, fault);
        }
        if (outcome.status === 'unchanged') changes.counts.unchanged++;
        else if (faults.length === 0) {
          changes.add(change);
          earlier?.noteWritten(edit);
        }
      }
      progress.done += rows.length;
    }
  }
  return changes;
}
