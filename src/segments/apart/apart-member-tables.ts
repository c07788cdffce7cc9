import type { OnHome } from '../../db/database.js';
import type { Home } from '../../db/home.js';
import { sql } from '../../db/sql.js';
import { type Directory, StaleDirectory } from '../definitions/directory.js';
import type { SegmentRow } from '../definitions/segment-row.js';
import { Build, buildExecution, type BuildOutcome, type Filler } from '../members/builder.js';
import { type MemberTables, readState } from '../members/member-tables.js';
import type { StoredSet } from '../planning/assessment.js';
import { CatchUp } from './catch-up.js';
import { measureDriftApart } from './drift.js';
import { fillApart } from './fill.js';
import type { ApartParts } from './parts.js';

const POLL_MS = 1000;

/** `cancelOtherBuilds` reaches only statements at home. So a build looks for itself whether it is still wanted. */
async function whileWanted<T>(home: Home, row: SegmentRow, work: (unwanted: AbortSignal) => Promise<T>): Promise<T> {
  const unwanted = new AbortController();
  const look = async (): Promise<void> => {
    const rows = await home.query(
      sql`SELECT FROM backroom.segments WHERE id = ${row.id} AND revision = ${row.revision}`,
    );
    if (rows.length === 0) unwanted.abort(new StaleDirectory());
  };
  // A failure of the home is met by the build itself.
  const timer = setInterval(() => void look().catch(() => undefined), POLL_MS);
  return work(unwanted.signal).finally(() => clearInterval(timer));
}

function build(
  parts: ApartParts,
  directory: Directory,
  row: SegmentRow,
  shutdown: AbortSignal,
): Promise<BuildOutcome | undefined> {
  const { home, feed, catalog } = parts;
  return whileWanted(home, row, (unwanted) => {
    const signal = AbortSignal.any([shutdown, unwanted]);
    const execution = { ...buildExecution(directory, row, signal), signal };
    const filler: Filler<OnHome> = {
      fill: (session, blueprint, table) => fillApart(parts, session, blueprint, table, execution),
      measureDrift: (session, old, fresh) => measureDriftApart(parts, session, directory, old, fresh, execution),
    };
    return new Build(home, filler, feed, catalog, directory, row, signal).run();
  });
}

/** For a rule that cannot run in one statement with its member table: keys and carried values pass through this process. */
export function apartMemberTables(parts: ApartParts): MemberTables {
  const { home, feed } = parts;
  const reachedAt = new WeakMap<StoredSet, Date>();
  return {
    build: (directory, row, signal) => build(parts, directory, row, signal),
    async stateOf(stored, waitMs) {
      const reached = await feed.reach(stored.blueprint.segment.row.built?.fingerprint, waitMs);
      const state = await readState(home, feed, stored);
      if (reached === 'current') reachedAt.set(stored, state.now);
      return { ...state, intact: state.intact && reached !== 'broken', lagging: reached === 'behind' };
    },
    catchUp: (directory, stored, clockToleranceMs) =>
      new CatchUp(parts, directory, stored, reachedAt.get(stored)).run(clockToleranceMs),
  };
}
