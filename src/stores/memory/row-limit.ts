import type { Resource } from '../../catalog/model.js';
import { Problem, quote } from '../../query/problem.js';

/** How many rows one query may bring into memory. */
export function rowLimitOf({ external }: Resource): number {
  return external?.kind === 'index' ? (external.options.rowLimit ?? 100_000) : (external?.store.rowLimit ?? 10_000);
}

export function tooManyRows(resource: Resource): Problem {
  const detail = `A query reads ${rowLimitOf(resource)} rows for ${quote(resource.name)} at most, and this one needs more.`;
  return new Problem(400, 'limit_exceeded', detail, { limit: 'rowLimit', hint: 'Narrow the filter.' });
}
