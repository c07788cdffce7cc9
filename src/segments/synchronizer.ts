import type { Directory } from './definitions/directory.js';
import { type Applied, CATCH_UP_MS } from './members/catch-up.js';
import type { MemberTables } from './members/member-tables.js';
import { clockHasMoved } from './planning/affected.js';
import { type StoredSet, storedSetOf } from './planning/assessment.js';

export interface SegmentStatus {
  readonly size: number;
  readonly asOf: Date;
  /** Whether every change that the segment follows has been applied. */
  readonly caughtUp: boolean;
  /** Set when its fingerprint no longer holds, so that only a rebuild can make it fresh. */
  readonly broken?: true;
}

export interface SyncLimits {
  /** How long to wait for a catch-up. The catch-up itself continues after that. */
  readonly waitMs: number;
  /** How far the periods of a rule may lag behind the clock. */
  readonly clockMs: number;
}

export const READER: SyncLimits = { waitMs: CATCH_UP_MS, clockMs: 1000 };

interface Flight {
  readonly startedAt: number;
  readonly done: Promise<Applied | undefined>;
  next?: Promise<Applied | undefined>;
}

/** Brings member tables up to date before they are read. */
export class Synchronizer {
  private readonly flights = new Map<string, Flight>();

  constructor(private readonly members: MemberTables) {}

  async settle(directory: Directory, stored: StoredSet, limits = READER): Promise<SegmentStatus> {
    const { segment, inputs } = stored.blueprint;
    let caughtUp = !segment.row.built?.fingerprint?.interrupted;
    for (const input of inputs.flatMap(({ row }) => storedSetOf(directory, row) ?? [])) {
      caughtUp = (await this.settle(directory, input, limits)).caughtUp && caughtUp;
    }
    const startedAt = performance.now();
    const status = await this.members.stateOf(stored, limits.waitMs);
    if (!status.intact) return { size: Number(status.size), asOf: status.as_of, caughtUp: false, broken: true };
    // Waiting for the feed counts against the same time.
    const spentMs = stored.blueprint.colocated ? 0 : performance.now() - startedAt;
    const due = status.behind || clockHasMoved(directory, stored, status.clock, limits.clockMs);
    const applied = due ? await this.waitFor(directory, stored, limits, spentMs) : status;
    caughtUp &&= applied !== undefined && !status.lagging;
    const { size, as_of: asOf } = applied ?? status;
    return { size: Number(size), asOf: caughtUp && segment.row.freshness === 'live' ? status.now : asOf, caughtUp };
  }

  private async waitFor(
    directory: Directory,
    stored: StoredSet,
    { waitMs, clockMs }: SyncLimits,
    spentMs: number,
  ): Promise<Applied | undefined> {
    const table = stored.members.table.name;
    const running = this.flights.get(table);
    if (running && performance.now() - running.startedAt > waitMs) return undefined;
    const start = (): Promise<Applied | undefined> => {
      const done = this.members.catchUp(directory, stored, clockMs).finally(() => {
        if (!flight.next) this.flights.delete(table);
      });
      const flight: Flight = { startedAt: performance.now(), done };
      this.flights.set(table, flight);
      return done;
    };
    // A catch-up that is already running may have read the feed before our caller's commit, so it cannot be reused. All
    // callers who arrive while it runs share the next one.
    const done = running ? (running.next ??= running.done.then(start, start)) : start();
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<undefined>(
      (resolve) => (timer = setTimeout(resolve, Math.max(0, waitMs - spentMs), undefined)),
    );
    return Promise.race([done, late]).finally(() => clearTimeout(timer));
  }
}
