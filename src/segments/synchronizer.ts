import { partitionState } from '../changes/triggers/captured-tables.js';
import type { Database } from '../db/database.js';
import { sql } from '../db/sql.js';
import type { Directory } from './definitions/directory.js';
import { type Applied, CATCH_UP_MS, catchUp, clockHasMoved, sourcesOf, StaleDirectory } from './members/catch-up.js';
import { type StoredSet, storedSetOf } from './planning/assessment.js';

export interface SegmentStatus {
  readonly size: number;
  readonly asOf: Date;
  /** Whether every change that the segment follows has been applied. */
  readonly caughtUp: boolean;
}

export interface SyncLimits {
  /** How long to wait for a catch-up. It goes on either way. */
  readonly waitMs: number;
  /** How far the periods of a rule may lag behind the clock. */
  readonly clockMs: number;
}

export const READER: SyncLimits = { waitMs: CATCH_UP_MS, clockMs: 1000 };

interface StatusRow extends Applied {
  readonly clock: Date;
  readonly now: Date;
  readonly behind: boolean;
}

interface Flight {
  readonly startedAt: number;
  readonly done: Promise<Applied | undefined>;
  next?: Promise<Applied | undefined>;
}

/** Brings member tables up to date before they are read. */
export class Synchronizer {
  private readonly flights = new Map<string, Flight>();

  constructor(private readonly database: Database) {}

  async settle(directory: Directory, stored: StoredSet, limits = READER): Promise<SegmentStatus> {
    const { segment, inputs } = stored.blueprint;
    const partitions = segment.row.built?.partitions;
    let caughtUp = !partitions || partitions.state === (await partitionState(this.database, partitions.parents));
    for (const input of inputs.flatMap(({ row }) => storedSetOf(directory, row) ?? [])) {
      caughtUp = (await this.settle(directory, input, limits)).caughtUp && caughtUp;
    }
    const status = await this.status(stored);
    const due = status.behind || clockHasMoved(directory, stored, status.clock, limits.clockMs);
    const applied = due ? await this.waitFor(directory, stored, limits) : status;
    caughtUp &&= applied !== undefined;
    const { size, as_of: asOf } = applied ?? status;
    return { size: Number(size), asOf: caughtUp && segment.row.freshness === 'live' ? status.now : asOf, caughtUp };
  }

  private async status({ blueprint, members }: StoredSet): Promise<StatusRow> {
    const [status] = await this.database.frequent<StatusRow>(
      sql`SELECT * FROM backroom.segment_status(${members.table.name}, ${sourcesOf(blueprint)})`,
    );
    if (!status) throw new StaleDirectory();
    return status;
  }

  private async waitFor(
    directory: Directory,
    stored: StoredSet,
    { waitMs, clockMs }: SyncLimits,
  ): Promise<Applied | undefined> {
    const table = stored.members.table.name;
    const running = this.flights.get(table);
    if (running && performance.now() - running.startedAt > waitMs) return undefined;
    const start = (): Promise<Applied | undefined> => {
      const done = catchUp(this.database, directory, stored, clockMs).finally(() => {
        if (!flight.next) this.flights.delete(table);
      });
      const flight: Flight = { startedAt: performance.now(), done };
      this.flights.set(table, flight);
      return done;
    };
    // A catch-up under way may have looked before our caller's commit. All who arrive during it share the next one.
    const done = running ? (running.next ??= running.done.then(start, start)) : start();
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, waitMs, undefined)));
    return Promise.race([done, late]).finally(() => clearTimeout(timer));
  }
}
