import { OverBudget } from '../../db/byte-budget.js';
import type { Execution, TextRow } from '../../db/database.js';
import type { HomeSession } from '../../db/home.js';
import { type Sql, sql, tableName } from '../../db/sql.js';
import type { Directory } from '../definitions/directory.js';
import { appliedBy } from '../definitions/segment-row.js';
import { blueprintsSpanning, type NewSet, selectDifferences } from '../members/drift.js';
import { keysMatch } from '../members/member-table.js';
import { startsOfClock } from '../planning/affected.js';
import type { StoredSet } from '../planning/assessment.js';
import { topicsOf } from '../planning/watches.js';
import { keyColumnsOf, selectGiven } from './columns.js';
import type { ApartParts } from './parts.js';
import { Tracer, Untraceable } from './trace.js';

/** How long the feed is given to log the changes that either set has seen. */
const REACH_MS = 5000;
/** A row on a route can move between the reading of the log and its own reading. The next pass finds that change. */
const PASSES = 2;

/** Like `measureDrift`. The sets are compared first, since the log hears of a change only after it can be read. */
export async function measureDriftApart(
  { sources, feed }: ApartParts,
  session: HomeSession,
  directory: Directory,
  old: StoredSet,
  fresh: NewSet,
  execution: Execution,
): Promise<number | null> {
  const { blueprint } = old;
  const { row, resource } = blueprint.segment;
  const { built } = row;
  const before = await blueprintsSpanning(session, directory, old, fresh);
  if (!built || !before) return null;
  const tracer = new Tracer(sources, blueprint, execution);
  const touchedSince = (position: Sql): Promise<TextRow[]> =>
    tracer.ofChanges(session, built, feed.changesSince(topicsOf(blueprint), position));
  const differences = tableName({ ...fresh.table, name: `${fresh.table.name}_drift` });
  const countWithout = async (explained: readonly TextRow[]): Promise<number> => {
    await session.query(sql`
      DELETE FROM ${differences} different USING (${selectGiven(keyColumnsOf(resource), explained)}) explained
      WHERE ${keysMatch(blueprint, 'different', 'explained')}`);
    return Number((await session.text(sql`SELECT count(*) FROM ${differences}`))[0]?.[0]);
  };
  const measure = async (): Promise<number | null> => {
    // These are read first: once the old set has applied them, those from before the pin may be pruned.
    const unapplied = await touchedSince(appliedBy(row.id));
    await session.query(sql`CREATE UNLOGGED TABLE ${differences} AS ${selectDifferences(old, fresh)}`);
    let drift = await countWithout(unapplied);
    for (let pass = 0; pass < PASSES && drift > 0; pass++) {
      if ((await feed.reach(built.fingerprint, REACH_MS)) !== 'current') return null;
      const [, latest] = (await blueprintsSpanning(session, directory, old, fresh)) ?? before;
      drift = await countWithout([
        ...(await touchedSince(sql`${fresh.pin}::pg_snapshot`)),
        ...(await tracer.ofStarts(startsOfClock(before[0], latest))),
      ]);
    }
    return drift;
  };
  const drift = await measure().catch((error: unknown) => {
    if (error instanceof Untraceable || error instanceof OverBudget) return null;
    throw error;
  });
  await session.query(sql`DROP TABLE IF EXISTS ${differences}`);
  return drift;
}
