import { isDeepStrictEqual } from 'node:util';
import type { ChangeFeed } from '../../changes/feed.js';
import { isSourceUnavailable } from '../../db/errors.js';
import type { HomeQueryable } from '../../db/home.js';
import { sql } from '../../db/sql.js';
import type { FilterGroup, Sort } from '../../query/ast.js';
import { attempt, Problem } from '../../query/problem.js';
import type { Directory } from '../definitions/directory.js';
import { NEW_VERSION, type SegmentRow, type SortList } from '../definitions/segment-row.js';
import { blueprintOf, uniqueBy } from './blueprint.js';
import { subscriptionsOf } from './watches.js';

/** The rows of one resource that one role is limited to. */
export interface RoleScope {
  readonly role: string;
  readonly resource: string;
  readonly filter: FilterGroup;
}

const MOST_PROPERTIES = 4;

function testedProperties({ expressions }: FilterGroup): Sort['property'][] {
  return expressions.flatMap((part) => {
    if ('expressions' in part) return testedProperties(part);
    return part.operator === 'eq' ? [part.property] : [];
  });
}

function candidates({ resource, shared_with: roles }: SegmentRow, scopes: readonly RoleScope[]): SortList {
  const properties = scopes
    .filter((scope) => scope.resource === resource && (roles?.includes(scope.role) ?? true))
    .flatMap(({ filter }) => testedProperties(filter));
  return uniqueBy(properties, (property) => JSON.stringify(property)).map((property) => [{ property }]);
}

/** Whether the feed can follow changes to this sort's value. If it cannot, carrying the value would fail the build. */
async function canCarry(
  feed: ChangeFeed,
  directory: Directory,
  row: SegmentRow,
  sort: readonly Sort[],
): Promise<boolean> {
  const blueprint = attempt(() => blueprintOf(directory, directory.segment(row), [sort]));
  if (!blueprint) return false;
  try {
    await feed.check(subscriptionsOf(blueprint.watches));
    return true;
  } catch (error) {
    // A source that is down says nothing about the sort, which stays as it is.
    if (isSourceUnavailable(error)) return row.scope_sorts.some((carried) => isDeepStrictEqual(carried, sort));
    if (error instanceof Problem) return false;
    throw error;
  }
}

/**
 * Makes each live segment's member table hold and index the values that its readers' scopes test, as it does for its
 * sorts. A count for a scoped reader then needs only the member table. Returns whether any segment changed.
 */
export async function syncScopeSorts(
  home: HomeQueryable,
  feed: ChangeFeed,
  directory: Directory,
  readScopes: () => Promise<readonly RoleScope[]>,
): Promise<boolean> {
  const anyLive = [...directory.rows.values()].some(({ freshness }) => freshness === 'live');
  const scopes = anyLive ? await readScopes() : [];
  let changed = false;
  for (const row of directory.rows.values()) {
    const wanted = row.freshness === 'live' ? candidates(row, scopes).slice(0, MOST_PROPERTIES) : [];
    // After a failed build the sorts are checked again, in case one of them needs a database grant that was revoked.
    if (isDeepStrictEqual(wanted, row.scope_sorts) && row.error === null) continue;
    const sorts = [];
    for (const sort of wanted) if (await canCarry(feed, directory, row, sort)) sorts.push(sort);
    if (isDeepStrictEqual(sorts, row.scope_sorts)) continue;
    await home.query(sql`
      UPDATE backroom.segments SET scope_sorts = ${JSON.stringify(sorts)}, ${NEW_VERSION} WHERE id = ${row.id}`);
    changed = true;
  }
  return changed;
}
