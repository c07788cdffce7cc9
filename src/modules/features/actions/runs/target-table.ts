import type { Resource } from '../../../../catalog/model.js';
import type { HomeQueryable } from '../../../../db/home.js';
import { sql } from '../../../../db/sql.js';
import { keyFrom } from '../../../core/reader/planning/record-keys.js';
import type { Result } from './results.js';

export interface Target {
  readonly n: number;
  readonly key: string;
  /**
   * A hash of the record's watched fields when the targets were stored. Set only for an action with an approval rule.
   */
  readonly digest: Buffer | null;
}

/** Stores the keys that the request named but that did not become targets, as skipped rows after the targets. */
export async function insertSkipped(
  home: HomeQueryable,
  id: string,
  after: number,
  skipped: ReadonlyMap<string, Result>,
): Promise<void> {
  if (skipped.size === 0) return;
  const rows = [...skipped].map(([named, result], index) => ({ run_id: id, n: after + index + 1, named, ...result }));
  await home.query(sql`
    INSERT INTO backroom.action_targets
    SELECT * FROM json_populate_recordset(NULL::backroom.action_targets, ${JSON.stringify(rows)})`);
}

export async function pendingTargets(
  home: HomeQueryable,
  id: string,
  resource: Resource,
  after: number,
  limit: number,
): Promise<Target[]> {
  const rows = await home.query<Omit<Target, 'key'> & { key: string[] }>(sql`
    SELECT n, key, digest FROM backroom.action_targets
    WHERE run_id = ${id} AND n > ${after} AND n <= ${after + limit} AND status IS NULL ORDER BY n`);
  return rows.map((row) => ({ ...row, key: keyFrom(resource, row.key) }));
}

/** Stores the results of the targets that follow `after`. */
export async function saveResults(
  home: HomeQueryable,
  id: string,
  after: number,
  results: readonly Result[],
): Promise<void> {
  const rows = results.map((result, index) => ({ n: after + index + 1, ...result }));
  await home.query(sql`
    UPDATE backroom.action_targets t SET status = given.status, code = given.code, message = given.message
    FROM json_populate_recordset(NULL::backroom.action_targets, ${JSON.stringify(rows)}) given
    WHERE t.run_id = ${id} AND t.n > ${after} AND t.n <= ${after + rows.length} AND t.n = given.n`);
}
