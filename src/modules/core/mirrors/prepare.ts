import type { ChangeFeed } from '../../../changes/feed.js';
import type { Colocated } from '../../../db/colocated.js';
import { sql } from '../../../db/sql.js';
import { Problem, quote } from '../../../query/problem.js';
import { linkTypes, subscriptionsOf } from '../../../segments/planning/watches.js';
import type { MirrorIndex } from '../../../stores/opensearch/mirror/mirror-index.js';
import { slotLimitationsOf } from './collations.js';
import type { Mirror } from './mirror.js';
import { type MirrorRow, updateMirror } from './mirror-row.js';

/**
 * Creates the index and starts capturing changes. Each step commits by itself. The last one stores the feed's position,
 * and changes are kept from then on.
 */
export async function prepareLoad(
  database: Colocated,
  feed: ChangeFeed,
  mirror: Mirror,
  row: MirrorRow,
  index: MirrorIndex,
): Promise<void> {
  const subscriptions = subscriptionsOf(mirror.watches);

  await feed.check(subscriptions);
  const uuid = row.index_uuid ?? (await index.create(mirror));
  await updateMirror(database, row, sql`index_uuid = ${uuid}, subscriptions = ${JSON.stringify(subscriptions)}`);
  await feed.subscribe(subscriptions);
  const coverage = await feed.coverage([subscriptions]);
  if (coverage.interrupted !== undefined) {
    throw new Problem(409, 'trigger_disabled', `Its trigger on ${quote(coverage.interrupted)} is disabled.`);
  }
  const { unsorted, unusable } = await slotLimitationsOf(database, mirror);
  await updateMirror(
    database,
    row,
    sql`snapshot = ${feed.position}, capture = ${coverage.fingerprint(subscriptions)}, as_of = now(),
        link_types = ${JSON.stringify(await linkTypes(feed, mirror))}, unsorted = ${unsorted}, unusable = ${unusable}`,
  );
}
