import { installCapture } from '../../../changes/triggers/capture.js';
import {
  capturedSources,
  captureState,
  checkCapturable,
  inspectCapture,
} from '../../../changes/triggers/captured-tables.js';
import type { Database } from '../../../db/database.js';
import { sql } from '../../../db/sql.js';
import { Problem, quote } from '../../../query/problem.js';
import { linkTypes } from '../../../segments/members/builder.js';
import { subscriptionsOf } from '../../../segments/planning/watches.js';
import type { MirrorIndex } from '../../../stores/opensearch/mirror/mirror-index.js';
import { shortcomingsOf } from './collations.js';
import type { Mirror } from './mirror.js';
import { type MirrorRow, updateMirror } from './mirror-row.js';

/** Makes the index and starts the capture. Each step commits by itself, and changes are kept from the last one on. */
export async function prepareLoad(
  database: Database,
  mirror: Mirror,
  row: MirrorRow,
  index: MirrorIndex,
): Promise<void> {
  const subscriptions = subscriptionsOf(mirror.watches);
  const sources = capturedSources(subscriptions);
  await checkCapturable(database, subscriptions);
  const uuid = row.index_uuid ?? (await index.create(mirror));
  await updateMirror(database, row, sql`index_uuid = ${uuid}, subscriptions = ${JSON.stringify(subscriptions)}`);
  await installCapture(database, sources);
  const relations = await inspectCapture(database, sources);
  const deaf = relations.find(({ triggers }) => Object.values(triggers).includes(false));
  if (deaf) throw new Problem(409, 'trigger_disabled', `Its trigger on ${quote(deaf.name)} is disabled.`);
  const { unsorted, unusable } = await shortcomingsOf(database, mirror);
  await updateMirror(
    database,
    row,
    sql`snapshot = pg_current_snapshot(), capture = ${captureState(relations, subscriptions)}, as_of = now(),
        link_types = ${JSON.stringify(await linkTypes(database, mirror))}, unsorted = ${unsorted}, unusable = ${unusable}`,
  );
}
