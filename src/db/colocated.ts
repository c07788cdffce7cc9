import type { Database, OnHome, OnSource, Session } from './database.js';
import type { Home, HomeSession } from './home.js';
import type { Source, SourceSession } from './source.js';

// When the home and the main source are one database, some work makes use of that: it joins Backroom's tables to business
// rows, or commits both together. That work gets its connections here and nowhere else, and lint lists the files that
// may import this one. The map of the code, in docs/project, names the interface that each piece sits behind.

export type ColocatedSession = Session & OnHome & OnSource;

/** A database that is both the home and a source. */
export type Colocated = Database<OnHome & OnSource> & OnHome & OnSource;

export function colocate(home: Home, source: Source): Colocated {
  if (!home.sharesPoolWith(source)) throw new Error('The home and the source are different databases.');
  return source as unknown as Colocated;
}

/** Casts a transaction on the home or on the source to a transaction on both. Nothing is checked at run time. */
export function onBoth(session: HomeSession | SourceSession): ColocatedSession {
  return session as ColocatedSession;
}
