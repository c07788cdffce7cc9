import { tableId } from '../../catalog/introspect/schema.js';
import { CHANGED_COLUMNS } from '../../changes/feed.js';
import { EMPTY, identifier, join, raw, type Sql, sql, tableName } from '../../db/sql.js';
import { keyOf, numbered } from '../../stores/postgres/compile/expressions.js';
import { linked } from '../../stores/postgres/compile/from-clause.js';
import { isInRange } from '../../stores/postgres/compile/leaves.js';
import type { Directory } from '../definitions/directory.js';
import type { BuiltSet } from '../definitions/segment-row.js';
import type { StoredSet } from './assessment.js';
import { type Blueprint, blueprintOf } from './blueprint.js';
import type { Period, RouteStep, Watch, Watching } from './watches.js';

/** What is needed to trace changes back to a resource's rows. Both a segment's blueprint and a mirror provide it. */
export type Follower = Watching & { readonly segment: Pick<Blueprint['segment'], 'resource'> };

/** Rows of a watch's table that have changed, or that time has passed. In `from` they have the alias `aliasAt(0)`. */
export interface Start {
  readonly watch: Watch;
  readonly from: Sql;
  readonly where: Sql;
}

/** The alias of the table that is this many steps along a route. */
export function aliasAt(steps: number): string {
  return `p${steps}`;
}

const START = aliasAt(0);

/**
 * Selects `outputs` for the rows that `from` joins back to, along some steps in one database. The tables in between are
 * read as they are now. That misses nothing: on any path that changed, the changed row nearest the segment's is in the
 * log with its old and new links, and the rows between the two are intact.
 */
export function selectAlong(
  { from, where }: Omit<Start, 'watch'>,
  steps: readonly RouteStep[],
  outputs: (alias: string) => Sql[],
): Sql {
  const joins = steps.map(({ parent, links }, index) => {
    const alias = aliasAt(index + 1);
    return sql` JOIN ${tableName(parent)} ${identifier(alias)} ON ${linked(alias, aliasAt(index), links)}`;
  });
  return sql`SELECT DISTINCT ${join(outputs(aliasAt(steps.length)))} FROM ${from}${join(joins, '')} WHERE ${where}`;
}

/** The topics of the tables that these starts are traced through. A row there that moves hides the rows that it led to. */
export function topicsOnTheWay({ watches }: Watching, starts: readonly Start[]): string[] {
  const passed = new Set(starts.flatMap(({ watch }) => watch.route.map(({ parent }) => tableId(parent))));
  const topics = watches
    .filter(({ captured, table }) => captured && passed.has(tableId(table)))
    .map(({ topic }) => topic);
  return [...new Set(topics)];
}

export function backToRoot({ segment: { resource } }: Follower, start: Start): Sql {
  const keyAt = (alias: string): Sql[] => keyOf({ resource, alias }).map((part) => part.sql);
  return selectAlong(start, start.watch.route, (alias) => numbered('k', keyAt(alias)));
}

function concerns({ route, columns }: Watch): Sql {
  if (route.length === 0 || !columns) return EMPTY;
  return sql` AND (changed.links -> ${raw(`'${CHANGED_COLUMNS}'`)} ?| ${[...columns]}::text[]) IS NOT FALSE`;
}

/** For each watch, its changes in the relation `changed`. */
export function startsOfChanges(
  { watches }: Watching,
  built: Pick<BuiltSet, 'linkTypes'>,
  topics: readonly string[],
): Start[] {
  return watches
    .filter(({ topic }) => topics.includes(topic))
    .map((watch) => {
      const types = built.linkTypes[watch.topic] ?? {};
      const columns = [...new Set(watch.links)].map(
        (column) => sql`${identifier(column)} ${raw(types[column] ?? 'text')}`,
      );
      const from = sql`changed CROSS JOIN LATERAL jsonb_to_record(changed.links) ${identifier(START)}(${join(columns)})`;
      return { watch, from, where: sql`changed.source = ${watch.topic}${concerns(watch)}` };
    });
}

/** For each watch, the keys that the changes in the relation `changed` may have touched. */
export function affectedByChanges(
  follower: Follower,
  built: Pick<BuiltSet, 'linkTypes'>,
  topics: readonly string[],
): Sql[] {
  return startsOfChanges(follower, built, topics).map((start) => backToRoot(follower, start));
}

function crossed(before: Period | undefined, after: Period): Sql[] {
  return (['from', 'to'] as const).flatMap((end) => {
    const [earlier, later] = [before?.[end], after[end]].sort();
    return earlier === later ? [] : [isInRange(after.subject.field, START, earlier, later)];
  });
}

/**
 * The rows that time alone may have moved into or out of a period: those with a value between where a bound is in
 * `before` and where it is in `after`.
 */
export function startsOfClock(before: Blueprint, after: Blueprint): Start[] {
  return after.watches.flatMap((watch, index) => {
    const tests = watch.periods.flatMap((period, place) => crossed(before.watches[index]?.periods[place], period));
    if (tests.length === 0) return [];
    return [{ watch, from: sql`${tableName(watch.table)} ${identifier(START)}`, where: join(tests, ' OR ') }];
  });
}

/** Selects the keys of the segment's rows that those lead back to. */
export function affectedByClock(before: Blueprint, after: Blueprint): Sql[] {
  return startsOfClock(before, after).map((start) => backToRoot(after, start));
}

/** Whether the bounds of a live rule's relative periods have moved since they were last evaluated, at `clock`. */
export function clockHasMoved(
  directory: Directory,
  { blueprint }: StoredSet,
  clock: Date,
  toleranceMs: number,
): boolean {
  const { segment, watches } = blueprint;
  if (segment.row.freshness !== 'live' || watches.every(({ periods }) => periods.length === 0)) return false;
  const now = new Date();
  if (now.getTime() - clock.getTime() < toleranceMs) return false;
  const at = (time: Date): Blueprint => blueprintOf(directory, segment, segment.row.built?.sorts ?? [], time);
  return startsOfClock(at(clock), at(now)).length > 0;
}
