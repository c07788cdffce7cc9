import type { ChangeFeed } from '../../changes/feed.js';
import { colocate } from '../../db/colocated.js';
import type { Database, OnHome, OnSource } from '../../db/database.js';
import type { Home } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import type { CatalogHolder } from '../definitions/directory-cache.js';
import { type Directory, StaleDirectory } from '../definitions/directory.js';
import { FINGERPRINT, type SegmentRow } from '../definitions/segment-row.js';
import type { StoredSet } from '../planning/assessment.js';
import { topicsOf } from '../planning/watches.js';
import { Build, type BuildOutcome, type Filler } from './builder.js';
import { type Applied, catchUp } from './catch-up.js';
import { measureDrift } from './drift.js';
import { fillMemberTable } from './fill.js';

export interface MemberTableState extends Applied {
  /** The time at which the rule's relative periods, such as "the last 7 days", were last evaluated. */
  readonly clock: Date;
  readonly now: Date;
  /** Whether the feed has changes that it has yet to apply. */
  readonly behind: boolean;
  /** Whether its fingerprint holds. If not, no catch-up can make it right. */
  readonly intact: boolean;
  /** Set when the log may lack changes that a source apart has committed. */
  readonly lagging?: boolean;
}

/** The work on member tables that needs the source's rows and the home's tables together. */
export interface MemberTables {
  /** Fills a new table and swaps it in. Returns undefined if another worker is already building it. */
  build(directory: Directory, row: SegmentRow, signal: AbortSignal): Promise<BuildOutcome | undefined>;
  /** Waits at most `waitMs` for the feed of a source apart. Throws `StaleDirectory` if the table has been replaced. */
  stateOf(stored: StoredSet, waitMs: number): Promise<MemberTableState>;
  /** Applies the feed's changes. If only a rebuild will do, it requests one and returns undefined. */
  catchUp(directory: Directory, stored: StoredSet, clockToleranceMs: number): Promise<Applied | undefined>;
}

interface Batch {
  /** The topics of each member table. */
  readonly wanted: Record<string, readonly string[]>;
  readonly states: Promise<(MemberTableState & { readonly members: string })[]>;
}

const gathering = new WeakMap<Database, Batch>();

/** The states that are asked for at the same moment, as those of a record's segments are, are read in one statement. */
export async function readState(
  database: Database & OnHome,
  feed: ChangeFeed,
  { blueprint, members }: StoredSet,
): Promise<MemberTableState> {
  const start = (): Batch => {
    const wanted = {};
    const states: Batch['states'] = Promise.resolve().then(() => {
      gathering.delete(database);
      // Every read of a segment runs this, and planning is most of its cost. So it is a database function, which reads
      // the change log directly instead of going through `feed`.
      return database.frequent(sql`
        SELECT wanted.members, status.*, ${feed.isIntact(FINGERPRINT)} AS intact
        FROM jsonb_each(${JSON.stringify(wanted)}::jsonb) wanted(members, topics)
        JOIN backroom.segments ON members_table = wanted.members,
          backroom.segment_status(wanted.members, ARRAY(SELECT jsonb_array_elements_text(wanted.topics))) status`);
    });
    return { wanted, states };
  };
  const batch = gathering.get(database) ?? start();
  gathering.set(database, batch);
  const { name } = members.table;
  batch.wanted[name] = topicsOf(blueprint);
  const state = (await batch.states).find((row) => row.members === name);
  if (!state) throw new StaleDirectory();
  return state;
}

/** For a source that is the home: one statement reads the rows and writes the members, so no key leaves the database. */
export function colocatedMemberTables(
  home: Home,
  source: Source,
  feed: ChangeFeed,
  catalog: CatalogHolder,
): MemberTables {
  const database = colocate(home, source);
  return {
    build(directory, row, signal) {
      const filler: Filler<OnHome & OnSource> = {
        fill: fillMemberTable,
        measureDrift: (session, old, fresh) => measureDrift(session, feed, directory, old, fresh),
      };
      return new Build(database, filler, feed, catalog, directory, row, signal).run();
    },
    stateOf: (stored) => readState(database, feed, stored),
    catchUp: (directory, stored, clockToleranceMs) => catchUp(database, feed, directory, stored, clockToleranceMs),
  };
}
