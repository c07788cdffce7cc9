import type { SourceName, TableName } from '../catalog/model.js';
import type { Queryable } from '../db/database.js';
import type { HomeQueryable } from '../db/home.js';
import type { Obstacle } from './refusals.js';
import type { Subscriptions } from './subscriptions.js';

/**
 * The state, at one moment, of everything in one database besides rows that a subscriber relies on: what its tables,
 * columns and types are, and that every write to them is heard of. While it is intact, the logged changes are all that
 * has changed.
 */
export interface SourceFingerprint {
  /** The objects that it covers. Only the capture that took it reads this. */
  readonly dependencies: unknown;
  readonly digest: string;
  /** A table whose writes are known to be missed. */
  readonly interrupted: string | null;
  /** For a source apart, the unbroken stream of changes that it belongs to. Any gap starts another. */
  readonly epoch?: string;
}

/** That of the home's database, and of each source apart that the subscriber relies on. */
export interface Fingerprint extends SourceFingerprint {
  readonly apart?: Readonly<Record<SourceName, SourceFingerprint>>;
}

/**
 * - `current`: the log holds every change that was committed when the question was asked.
 * - `behind`: it does not yet, or the source cannot be asked.
 * - `broken`: it never will, because the fingerprint has changed. Only a rebuild helps.
 */
export type FeedState = 'current' | 'behind' | 'broken';

/** Reads what all subscribers together ask of one database. */
export type ReadWanted = (home: HomeQueryable) => Promise<Subscriptions>;

/** How the writes to one database get into the change log. `ChangeFeed` says what each method promises. */
export interface Capture {
  subscribe(subscriptions: Subscriptions, handWritten: string): Promise<SourceFingerprint>;
  columnTypes(tables: readonly TableName[], on?: Queryable): Promise<Map<string, Record<string, string>>>;
  trim(): Promise<void>;
}

export interface HomeCapture extends Capture {
  check(subscriptions: Subscriptions): Promise<void>;
}

/** For the work that a capture does by itself. */
export interface Background {
  /** The pause between its rounds. */
  readonly roundMs: () => number;
  readonly warn: (message: string) => void;
}

/** Triggers log a change before it commits. For a source apart that happens afterwards, so a reader has to wait. */
export interface ApartCapture extends Capture {
  /** Throws if the tables could not be followed whatever their owner did. */
  obstaclesTo(subscriptions: Subscriptions): Promise<readonly Obstacle[]>;
  reach(fingerprint: SourceFingerprint, waitMs: number): Promise<FeedState>;
  start(background: Background): void;
  stop(): Promise<void>;
}
