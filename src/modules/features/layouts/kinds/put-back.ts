/**
 * What a delegate sent, with the items that they were not shown. Each goes back after the nearest item that it followed
 * and that is still there.
 */
export function putBack<Item>(
  sent: readonly Item[] | undefined,
  current: readonly Item[] | undefined,
  isUnseen: (item: Item) => boolean,
  keyOf: (item: Item) => string = JSON.stringify,
): Item[] | undefined {
  if (!current?.some(isUnseen)) return sent?.slice();
  const merged = [...(sent ?? [])];
  let next = 0;
  for (const item of current) {
    const key = keyOf(item);
    if (isUnseen(item)) merged.splice(next++, 0, item);
    else next = merged.findIndex((other) => !isUnseen(other) && keyOf(other) === key) + 1 || next;
  }
  return merged;
}

interface Labelled {
  readonly label: string;
}

/**
 * `putBack` for sections and for a menu's groups. One that was renamed is known by its members. One that was removed
 * stays with its unseen members alone, and so is itself unseen from then on.
 */
export function putBackMembers<Group extends Labelled, Member>(
  sent: readonly Group[] | undefined,
  current: readonly Group[] | undefined,
  members: {
    readonly of: (group: Group) => readonly Member[];
    readonly into: (group: Group, members: Member[]) => Group;
    readonly keyOf: (member: Member) => string;
  },
  isUnseen: (member: Member) => boolean,
): Group[] | undefined {
  const { of, into, keyOf } = members;
  const groups = sent?.slice();
  const taken = new Set<number>();
  const left = new Set<Group>();
  const ordered = current?.map((old) => {
    const keys = new Set(of(old).map(keyOf));
    const isNew = ({ label }: Group): boolean => !current.some((other) => other.label === label);
    const find = (test: (group: Group) => boolean): number =>
      sent?.findIndex((one, at) => !taken.has(at) && test(one)) ?? -1;
    const named = find(({ label }) => label === old.label);
    const at = named >= 0 ? named : find((one) => isNew(one) && of(one).some((member) => keys.has(keyOf(member))));
    const heir = groups?.[at];
    if (heir) {
      taken.add(at);
      return (groups[at] = into(heir, putBack(of(heir), of(old), isUnseen, keyOf) ?? []));
    }
    const rest = into(old, of(old).filter(isUnseen));
    if (of(rest).length > 0) left.add(rest);
    return rest;
  });
  return putBack(
    groups,
    ordered,
    (group) => left.has(group),
    ({ label }) => label,
  );
}
