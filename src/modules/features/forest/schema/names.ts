/** Names that would clash with the agent's own routes, or with properties that every object has. */
const RESERVED =
  /^(forest|authentication|stats|_internal|_actions|_charts|scope-cache-invalidation|__proto__|constructor)$/i;

/** Forest puts the name in routes, and splits `collection.field` at the dot. */
export function pathName(name: string): string {
  const plain = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w-]|^-/g, '_');
  return RESERVED.test(plain) ? `${plain}_` : plain;
}

/** Forest splits paths at `:` and `.` and lists at `,`, reads a leading `-` as descending, and reserves `forestId`. */
export function fieldName(name: string): string {
  const plain = name.replace(/[:.,\s]|^-/g, '_');
  return plain === 'forestId' || plain in Object.prototype ? `${plain}_` : plain;
}

/** Makes names unique regardless of case, which Forest's routes ignore. A name that needs no renaming has priority. */
export function distinctNames<Item extends { readonly name: string }>(
  items: readonly Item[],
  rename: (item: Item) => string,
): Map<Item, string> {
  const taken = new Set<string>();
  const names = new Map<Item, string>();
  const isChanged = (item: Item): number => Number(rename(item) !== item.name);
  for (const item of items.toSorted((a, b) => isChanged(a) - isChanged(b))) {
    let name = rename(item);
    for (let suffix = 2; taken.has(name.toLowerCase()); suffix++) name = `${rename(item)}_${suffix}`;
    taken.add(name.toLowerCase());
    names.set(item, name);
  }
  return new Map(items.map((item) => [item, names.get(item) ?? item.name]));
}
