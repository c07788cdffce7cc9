import { OTHER } from '../../../src/ui-contract';
import type { Resource } from '../api/types';

export interface MenuGroup {
  /** Null for the resources that stand alone. */
  readonly label: string | null;
  readonly icon?: string;
  readonly resources: readonly Resource[];
}

const { compare } = new Intl.Collator(undefined, { numeric: true });
const placeOf = ({ label }: MenuGroup): number => (label === null ? 0 : label === OTHER ? 2 : 1);

export const isListed = ({ presentation }: Resource): boolean => presentation.place !== undefined;

/** The groups of a menu, in its order, and then those of the other resources. */
export function groupsOf(resources: readonly Resource[]): MenuGroup[] {
  const groups = new Map<string | null, MenuGroup>();
  const add = (group: MenuGroup): void => {
    const known = groups.get(group.label);
    groups.set(group.label, known ? { ...known, resources: [...known.resources, ...group.resources] } : group);
  };
  for (const one of resources
    .filter(isListed)
    .sort((a, b) => (a.presentation.place ?? 0) - (b.presentation.place ?? 0)))
    add({ label: one.presentation.group, icon: one.presentation.group_icon, resources: [one] });
  guessedGroups(resources.filter((one) => !isListed(one))).forEach(add);
  return [...groups.values()];
}

/** Those that stand alone come first. So does one whose group would only repeat its name, and a group starts with its namesake. */
function guessedGroups(resources: readonly Resource[]): MenuGroup[] {
  const groups = new Map<string | null, Resource[]>([[null, []]]);
  for (const resource of resources) {
    const { group } = resource.presentation;
    if (!groups.get(group)?.push(resource)) groups.set(group, [resource]);
  }
  for (const [label, [only, ...others]] of groups) {
    if (only?.label !== label || others.length > 0) continue;
    groups.get(null)?.push(only);
    groups.delete(label);
  }
  return [...groups]
    .filter(([, { length }]) => length > 0)
    .map(([label, members]) => ({
      label,
      resources: members.sort(
        (a, b) => Number(b.label === label) - Number(a.label === label) || compare(a.label, b.label),
      ),
    }))
    .sort((a, b) => placeOf(a) - placeOf(b) || compare(a.label ?? '', b.label ?? ''));
}
