import { attempt } from '../../../query/problem.js';
import { type Reference, referencesOf } from '../../core/writer/values/editable.js';
import type { WriteTransaction } from '../../core/writer/write-transaction.js';
import { spellingsOf } from './identify.js';
import { pairOf } from './pair-columns.js';
import type { ImportedColumn, ImportPlan } from './plan-import.js';
import type { RowEdit } from './row-values.js';

/** What a cell could be stored as, with its text as written first. None if it cannot be read. */
function spellingsIn({ cells }: RowEdit, source: ImportedColumn): readonly string[] {
  const spellings = attempt(() => spellingsOf(cells[source.index] ?? '', source, true));
  return Array.isArray(spellings) ? spellings : [];
}

async function keepWritten(
  transaction: WriteTransaction,
  { target, to }: Reference,
  columns: readonly ImportedColumn[],
  edits: readonly RowEdit[],
): Promise<void> {
  const untidy = edits.flatMap((edit) => {
    const spellings = columns.map((source) => spellingsIn(edit, source));
    const isUntidy = spellings.some(({ length }) => length > 1) && columns.some((source) => edit.values.has(source));
    return isUntidy ? [{ values: edit.values, written: spellings.map(([first = null]) => first) }] : [];
  });
  if (untidy.length === 0) return;
  const tuples = untidy.map(({ written }) => written);
  const seen = await transaction.canSee(target, tuples, to);
  for (const { values, written } of untidy.filter((_, index) => seen[index]))
    columns.forEach((source, place) => {
      if (source.field.type === 'text' && values.has(source)) values.set(source, written[place] ?? null);
    });
}

/** Text is tidied, but not in a link that names a record as it is written. Tidied, it would name another, or none. */
export async function keepWrittenLinks(
  transaction: WriteTransaction,
  { resource, sources }: ImportPlan,
  edits: readonly RowEdit[],
): Promise<void> {
  const { catalog, policy } = transaction.visit.context;
  for (const reference of referencesOf(resource, catalog)) {
    const { from, target } = reference;
    const own = sources.filter((source) => !pairOf(source) || source.reference?.relation === reference.relation);
    const columns = from.flatMap((field) => own.find((source) => source.field === field) ?? []);
    if (columns.length === from.length && from.some(({ type }) => type === 'text') && policy.canRead(target))
      await keepWritten(transaction, reference, columns, edits);
  }
}
