import type { TableName } from '../../catalog/model.js';
import type { ChangeFeed } from '../../changes/feed.js';
import type { ColocatedSession } from '../../db/colocated.js';
import type { HomeQueryable } from '../../db/home.js';
import { join, type Sql, sql, tableName } from '../../db/sql.js';
import type { Directory } from '../definitions/directory.js';
import { appliedBy } from '../definitions/segment-row.js';
import { affectedByChanges, affectedByClock } from '../planning/affected.js';
import type { StoredSet } from '../planning/assessment.js';
import { type Blueprint, blueprintOf } from '../planning/blueprint.js';
import { topicsOf } from '../planning/watches.js';
import { carriedNames, eitherKey, keyNames, keysMatch, storedKeys } from './member-table.js';

export interface NewSet {
  readonly table: TableName;
  readonly pin: string;
  readonly clock: Date;
}

/** The rule at the earliest and the latest time that either of two sets was evaluated at. */
export async function blueprintsSpanning(
  session: HomeQueryable,
  directory: Directory,
  { blueprint: { segment } }: StoredSet,
  fresh: NewSet,
): Promise<[earliest: Blueprint, latest: Blueprint] | undefined> {
  const { id, built } = segment.row;
  const [state] = await session.query<{ clock: Date | null }>(
    sql`SELECT clock FROM backroom.segments WHERE id = ${id}`,
  );
  if (!built || !state?.clock) return undefined;
  const at = (time: number): Blueprint => blueprintOf(directory, segment, built.sorts, new Date(time));
  return [at(Math.min(state.clock.getTime(), fresh.clock.getTime())), at(Date.now())];
}

/** Selects the keys of the rows that only one of the two sets has, or that they carry different values for. */
export function selectDifferences({ blueprint, members }: StoredSet, fresh: NewSet): Sql {
  const row = (alias: string): Sql => join([...keyNames(blueprint, alias), ...carriedNames(blueprint, alias)]);
  return sql`SELECT ${eitherKey(blueprint, 'kept', 'rebuilt')} FROM ${tableName(members.table)} kept FULL JOIN ${tableName(fresh.table)} rebuilt
        ON ${keysMatch(blueprint, 'kept', 'rebuilt')}
      WHERE ROW(${row('kept')})::text <> ROW(${row('rebuilt')})::text`;
}

/**
 * How many rows a live set had wrong, which means that writes got past its triggers. Differences that a logged change
 * or the clock explains do not count. Null if the two sets cannot be compared.
 */
export async function measureDrift(
  session: ColocatedSession,
  feed: ChangeFeed,
  directory: Directory,
  old: StoredSet,
  fresh: NewSet,
): Promise<number | null> {
  const { id, built } = old.blueprint.segment.row;
  const span = await blueprintsSpanning(session, directory, old, fresh);
  if (!built || !span) return null;
  const [earliest, latest] = span;
  const topics = topicsOf(latest);
  const explained = [...affectedByChanges(latest, built, topics), ...affectedByClock(earliest, latest)];
  const [result] = await session.query<{ drift: number | null }>(sql`
    WITH changed AS MATERIALIZED (
      SELECT source, links FROM ${feed.changesSince(topics, appliedBy(id))} unseen
      UNION SELECT source, links FROM ${feed.changesSince(topics, sql`${fresh.pin}::pg_snapshot`)} unseen)
    SELECT CASE WHEN NOT EXISTS (SELECT FROM changed WHERE links IS NULL) THEN count(*)::integer END AS drift FROM (
      ${selectDifferences(old, fresh)}
      EXCEPT SELECT ${join(storedKeys(latest, 'explained'))} FROM (${join(explained, ' UNION ')}) explained) unexplained`);
  return result?.drift ?? null;
}
