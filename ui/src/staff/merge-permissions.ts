import { type Permission, stringifyExactJson } from '../../../src/ui-contract';
import type { Merged } from '../api/save-changes';
import { allOf } from '../filters/tree';

const LISTS = ['can', 'actions', 'approve', 'hidden', 'masked', 'locked', 'manage'] as const;

const isSame = (a: unknown, b: unknown): boolean => stringifyExactJson(a ?? null) === stringifyExactJson(b ?? null);

/**
 * `mine` began as a copy of `before`, which has since become `after`. The result has both changes. Where both changed
 * the scope, a row has to pass both.
 */
export function mergePermissions(mine: Permission, before: Permission, after: Permission): Permission {
  const lists = LISTS.flatMap((list) => {
    const [own = [], old = [], next = []]: (readonly string[] | undefined)[] = [mine[list], before[list], after[list]];
    const kept = own.filter((name) => next.includes(name) || !old.includes(name));
    const names = [...new Set([...kept, ...next.filter((name) => !old.includes(name))])];
    return names.length > 0 ? [[list, names] as const] : [];
  });
  const theirs = isSame(before.scope, after.scope) ? undefined : after.scope;
  const both = mine.scope && theirs ? allOf(mine.scope, theirs) : (mine.scope ?? theirs);
  return { can: [], ...Object.fromEntries(lists), scope: isSame(mine.scope, before.scope) ? after.scope : both };
}

/** Joins two people's changes to one entry. They have to choose only if one removed it, or both changed its scope. */
export function mergeEntry(
  mine: Permission | null,
  before: Permission | null,
  theirs: Permission | null,
): Merged<Permission | null> {
  if (!mine || !before || !theirs) return { value: mine, settled: false };
  const merged = mergePermissions(mine, before, theirs);
  if (isSame(mine.scope, before.scope)) return { value: merged, settled: true };
  const settled = isSame(theirs.scope, before.scope) || isSame(theirs.scope, mine.scope);
  return { value: { ...merged, scope: mine.scope }, settled };
}
