import { Problem } from '../../query/problem.js';

/** It names no resource and no number of rows: the relation may be in a scope, and hidden from the caller. */
export function tooManyKeys(limit: number): Problem {
  const detail = `The query would carry more than ${limit} keys from one database or store to another.`;
  return new Problem(400, 'limit_exceeded', detail, {
    limit: 'keysAcross',
    hint: 'Narrow the filter, or make it a segment.',
  });
}

/** For the `catch` of one way to an answer: gives nothing if it met too many keys, rows or bytes, so another is tried. */
export function unlessTooMany(error: unknown): undefined {
  const limits: unknown[] = ['keysAcross', 'rowLimit', 'pageBytes'];
  if (error instanceof Problem && limits.includes(error.details.limit)) return undefined;
  throw error;
}
