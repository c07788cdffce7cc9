import { groupBy } from '../../../catalog/group-by.js';
import { quote } from '../../../query/problem.js';
import { type Entry, inForceOf, isFromCode, keyOf } from './contents.js';
import type { Change, Reference } from './kind.js';
import type { Stage } from './trials.js';

/** An entry that a change to another would break. */
export interface Broken {
  readonly entry: Entry;
  readonly detail: string;
  /** What would break, if that is not in the registry. `entry` is then the one whose change would break it. */
  readonly outside?: { readonly noun: string; readonly name: string };
}

export function describeBroken({ entry, detail, outside }: Broken): Reference & { label: string; detail: string } {
  const about = outside ? `The ${outside.noun} ${quote(outside.name)}: ` : '';
  return { kind: entry.kind.name, name: entry.name, label: entry.label, detail: about + detail };
}

export function usesOf(entry: Entry, { whole }: Stage): readonly Reference[] {
  const definition = inForceOf(entry);
  return definition ? entry.kind.uses(definition, whole) : (entry.declared?.uses ?? []);
}

/** The entries that use each entry, by its key. */
export function usersIn(stage: Stage): Map<string, Entry[]> {
  const users = new Map<string, Entry[]>();
  for (const entry of stage.contents.entries)
    for (const key of new Set(usesOf(entry, stage).map(keyOf))) users.set(key, [...(users.get(key) ?? []), entry]);
  return users;
}

async function faultsOf(entry: Entry, { whole }: Stage): Promise<string[]> {
  const definition = inForceOf(entry);
  return definition ? (await entry.kind.check(definition, whole)).map(({ message }) => message) : [];
}

/** The entries that are built on any of these, however indirectly. `through` says whose users count in turn. */
export function builtOn(
  references: readonly Pick<Change | Reference, 'kind' | 'name'>[],
  users: ReadonlyMap<string, readonly Entry[]>,
  through: (entry: Entry) => boolean = () => true,
): Set<Entry> {
  const found = new Set(references.flatMap((reference) => users.get(keyOf(reference)) ?? []));
  for (const entry of found) if (through(entry)) for (const user of users.get(keyOf(entry)) ?? []) found.add(user);
  return found;
}

/** What rests on a name that passes from a stored entry to the code's, or back. It still works, but means something else. */
function restingOnSwapped(
  changes: readonly Change[],
  before: Stage,
  after: Stage,
  users: ReadonlyMap<string, readonly Entry[]>,
): Map<string, string> {
  const details = new Map<string, string>();
  for (const change of changes) {
    const [was, is] = [before, after].map(({ contents }) => isFromCode(contents.find(change)));
    if (was === is) continue;
    const detail = `It would rest on the ${is ? "code's" : 'stored'} ${change.kind.noun} ${quote(change.name)}, in place of the ${is ? 'stored one' : "code's"}.`;
    // What is shared with a role does not rest on that role's scope.
    for (const entry of builtOn([change], users, ({ kind }) => kind.name !== 'roles'))
      details.set(keyOf(entry), detail);
  }
  return details;
}

/** Tries what is built on the changed entries, however indirectly. A change to the catalog can break any entry. */
export async function brokenBy(changes: readonly Change[], before: Stage, after: Stage): Promise<Broken[]> {
  const changed = new Set(changes.map(keyOf));
  const users = usersIn(before);
  const reached = new Set([...builtOn(changes, users)].map(keyOf));
  const isNewCatalog = before.whole.visit.context.catalog !== after.whole.visit.context.catalog;
  const gone = changes.filter((change) => !after.contents.find(change));
  const swapped = restingOnSwapped(changes, before, after, users);

  const broken: Broken[] = [];
  for (const entry of after.contents.entries) {
    const key = keyOf(entry);
    if (changed.has(key) || !(isNewCatalog || reached.has(key))) continue;
    const faults = await faultsOf(entry, after);
    const known = faults.length > 0 ? await faultsOf(entry, before) : [];
    const lost = gone.find((change) => users.get(keyOf(change))?.some((user) => keyOf(user) === key));
    const detail =
      faults.find((fault) => !known.includes(fault)) ??
      (lost && `It uses the ${lost.kind.noun} ${quote(lost.name)}.`) ??
      swapped.get(key);
    if (detail) broken.push({ entry, detail });
  }
  const harmed = [...groupBy(changes, ({ kind }) => kind)].flatMap(
    ([kind, own]) => kind.harms?.(own, before, after) ?? [],
  );
  return [...broken, ...harmed.filter(({ entry, outside }) => outside ?? !changed.has(keyOf(entry)))];
}
