import { isDeepStrictEqual } from 'node:util';
import type { HomeQueryable } from '../../../db/home.js';
import { Problem } from '../../../query/problem.js';
import { StaleDirectory } from '../../../segments/definitions/directory.js';
import type { SegmentRow } from '../../../segments/definitions/segment-row.js';
import { lockSegment } from './stored-segments.js';

/** A segment's definition in the form that the API shows it. */
export function asRead(row: SegmentRow): Readonly<Record<string, unknown>> {
  const { name, resource, filter_group, search, sort, time_zone, freshness, shared_with } = row;
  const [label, every_seconds] = [row.label ?? name, freshness === 'per_request' ? null : row.every_seconds];
  return { name, label, resource, filter_group, search, sort, time_zone, freshness, every_seconds, shared_with };
}

/**
 * A change is merged into `row` before its transaction begins. If another has been saved since, this makes the gate
 * start the work again, so that both hold.
 */
export async function lockUnchanged(transaction: HomeQueryable, row: SegmentRow): Promise<void> {
  const stored = await lockSegment(transaction, row.name);
  if (stored?.id !== row.id || !isDeepStrictEqual(asRead(stored), asRead(row))) throw new StaleDirectory();
}

/** For when the gate has given up. */
export function refuseOvertaken(error: unknown): never {
  if (!(error instanceof StaleDirectory)) throw error;
  throw new Problem(409, 'conflict', 'Others are changing this segment at the same moment.', {
    hint: 'Nothing was saved. Try again.',
  });
}
