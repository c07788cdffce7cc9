import type { Field, Resource } from '../../../catalog/model.js';
import type { Predicate } from '../../../catalog/resolve/predicate.js';
import type { HomeSession } from '../../../db/home.js';
import type { Sql } from '../../../db/sql.js';
import type { Value } from '../../../query/exact-json.js';
import type { Visit } from '../access/gate.js';
import type { Listing } from '../reader/listing.js';

/** The resource of a run, and the fields whose change takes a record out of its request for approval, if it has one. */
export interface Watched {
  readonly resource: Resource;
  readonly fields: readonly Field[] | undefined;
}

/**
 * The work on a run's targets that needs their keys, which are at home, and their records, which are in a source.
 * Each method takes the home transaction that the run is being read or changed in.
 */
export abstract class ActionTargets {
  /**
   * Copies a listing's keys, `limit` at most, and gives their number. They are numbered from 1 in key order, so that
   * two runs lock shared records in the same order.
   */
  abstract freeze(home: HomeSession, run: string, listing: Listing, watched: Watched, limit: number): Promise<number>;

  /** Whether a target that is still as it was frozen meets the condition. */
  abstract any(home: HomeSession, run: string, watched: Watched, where: Predicate): Promise<boolean>;

  /** Of these targets, the numbers of those whose records the caller can see, and are still as they were frozen. */
  abstract unchanged(
    home: HomeSession,
    visit: Visit,
    run: string,
    watched: Watched,
    among: readonly number[],
  ): Promise<Set<number>>;

  /** A relation of the rows of `backroom.action_targets` whose records meet the condition. */
  abstract matching(run: Sql, resource: Resource, where: Predicate): Sql;

  /** Each of these keys in its one spelling, or nothing where the listing has no such record. */
  abstract keysIn(home: HomeSession, listing: Listing, keys: readonly string[]): Promise<(string | undefined)[]>;

  /** The label of each record that the caller can see. With `details`, those that have one are logged as a list. */
  abstract labels(
    home: HomeSession,
    visit: Visit,
    resource: Resource | undefined,
    keys: readonly string[],
    details?: object,
  ): Promise<Map<string, Value>>;
}
