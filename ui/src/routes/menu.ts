import { OTHER } from '../../../src/ui-contract';
import type { Resource } from '../api/types';

export interface MenuGroup {
  /** Null for the resources that stand alone. */
  readonly label: string | null;
  readonly resources: readonly Resource[];
}

const { compare } = new Intl.Collator(undefined, { numeric: true });
const placeOf = ({ label }: MenuGroup): number => (label === null ? 0 : label === OTHER ? 2 : 1);

/** Those that stand alone come first. So does one whose group would only repeat its name, and a group starts with its namesake. */
export function groupsOf(resources: readonly Resource[]): MenuGroup[] {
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
