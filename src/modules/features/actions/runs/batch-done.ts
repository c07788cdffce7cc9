import type { HomeQueryable } from '../../../../db/home.js';
import type { Effect } from '../../../core/pending/effect.js';
import type { Result } from './results.js';
import { type Progress, progressAfter, saveProgress } from './run-table.js';
import { saveResults } from './target-table.js';

interface Batch {
  readonly before: Progress;
  readonly results: readonly Result[];
}

const UNKNOWN: Result = {
  status: 'failed',
  code: 'outcome_unknown',
  message: 'The database cannot tell whether this change was saved. Look at the record.',
};

async function save(home: HomeQueryable, { before, results }: Batch): Promise<void> {
  await saveResults(home, before.id, before.position, results);
  await saveProgress(home, progressAfter(before, results));
}

/** Stores a batch's results and moves its run on. A batch that may have been saved is not done again. */
export const BATCH_DONE: Effect<Batch> = {
  name: 'batch_done',
  apply: save,
  applyUnknown: (home, { before, results }) =>
    save(home, { before, results: results.map((result) => (result.status === 'succeeded' ? UNKNOWN : result)) }),
};
