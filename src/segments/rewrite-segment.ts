import type { HomeQueryable } from '../db/home.js';
import type { SegmentRow, SegmentSpec } from './definitions/segment-row.js';
import { deleteSegment, updateSegment } from './definitions/segment-table.js';
import { cancelOtherBuilds } from './members/build-lock.js';

/** Changes a segment, or without `spec` deletes it, and stops the builds that this makes useless. */
export async function rewriteSegment(transaction: HomeQueryable, row: SegmentRow, spec?: SegmentSpec): Promise<void> {
  if (!spec) await deleteSegment(transaction, row.id);
  await cancelOtherBuilds(transaction, row.id, spec && (await updateSegment(transaction, row, spec)));
}
