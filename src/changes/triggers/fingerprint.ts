import type { Queryable } from '../../db/database.js';
import { sql } from '../../db/sql.js';
import type { SourceFingerprint } from '../capture.js';
import { capturedTopics, type Subscriptions } from '../subscriptions.js';
import { inspectCapture, missesWrites } from '../tables/captured-tables.js';
import { objectsUsed, tablesOf } from '../tables/dependencies.js';

/** The database function `backroom.fingerprint` makes the digest, here and for each read. */
export async function takeFingerprint(
  database: Queryable,
  subscriptions: Subscriptions,
  handWritten: string,
): Promise<SourceFingerprint> {
  const relations = await inspectCapture(database, capturedTopics(subscriptions));
  const tables = tablesOf(subscriptions, relations);
  const [taken] = await database.query<Omit<SourceFingerprint, 'interrupted'>>(sql`
    SELECT dependencies, backroom.fingerprint(dependencies) AS digest
    FROM (${objectsUsed(tables, handWritten)}) used,
      LATERAL (SELECT to_jsonb(used) || jsonb_build_object('tables', ${JSON.stringify(tables)}::jsonb)) found(dependencies)`);
  if (!taken) throw new Error('A function gave no row.');
  return { ...taken, interrupted: relations.find(missesWrites)?.name ?? null };
}
