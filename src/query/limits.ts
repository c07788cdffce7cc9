import { Problem } from './problem.js';

export const DEFAULT_LIMITS = {
  /** How deep filter groups nest. */
  depth: 16,
  /** Conditions in one filter. */
  conditions: 500,
  /** Values in one condition. */
  values: 10_000,
  /** Periods, and whole days that a timestamp is to equal, in one filter. */
  spans: 1000,
  /** Relations crossed by a path, or by nested `some` and `none`. */
  relations: 5,
  /** Rows in a page. */
  perPage: 500,
  /** Bytes of business data in a page, a record, a batch of writes or one row of an export. */
  pageBytes: 16 * 1024 * 1024,
  /** Groups that an aggregate gives. */
  groups: 5000,
  /** Properties in `fields`. */
  fields: 500,
  /** Entries in `sort`. */
  sorts: 8,
  /** Words in `search`. */
  searchWords: 16,
  /** Bytes in a JSON request body. */
  bodyBytes: 1024 * 1024,
  /** Bytes in an uploaded file, and in a workbook once it is unpacked. */
  importBytes: 200 * 1024 * 1024,
  /** Bytes in a document that is uploaded to a field or to an action's form. */
  documentBytes: 20 * 1024 * 1024,
  /** Rows in an import. */
  importRows: 1_000_000,
  /** Entries in a list that is to be a segment, and the records that they match. */
  listEntries: 250_000,
  /** Keys that one request may carry from one database or store to another, to follow a relation between them. */
  keysAcross: 100_000,
  /** Milliseconds for one statement. */
  statementMs: 15_000,
  /** Milliseconds for one search across resources. */
  searchMs: 3000,
  /** Milliseconds for one statement of a segment's build. */
  buildMs: 30 * 60_000,
  /** Exports that one instance runs at once. They never take more than a quarter of its pool. */
  exports: 4,
  /** Milliseconds for a whole export. */
  exportMs: 30 * 60_000,
  /** Milliseconds that an export waits for a client that has stopped reading. */
  exportStallMs: 60_000,
  /** Rows counted before a count stops being exact. */
  exactCount: 100_000,
};

export type Limits = Readonly<typeof DEFAULT_LIMITS>;

export function limitExceeded(limit: keyof Limits, detail: string, pointer?: string): Problem {
  return new Problem(400, 'limit_exceeded', detail, { pointer, limit });
}

export function exportTimedOut(exportMs: number): Problem {
  const details = { limit: 'exportMs', hint: 'Narrow the filter, or export it in parts.' };
  return new Problem(422, 'export_timeout', `The export ran past the limit of ${exportMs} ms.`, details);
}
