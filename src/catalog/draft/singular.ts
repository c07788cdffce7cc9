const IRREGULAR: Readonly<Record<string, string>> = { people: 'person', children: 'child' };

/** The singular of a name in snake case, by the usual rules of English. */
export function singular(name: string): string {
  if (/(^|_)(news|series|species)$|(ss|tus|bus|pus|bonus|sis)$/.test(name)) return name;
  if (/(people|children)$/.test(name)) return name.replace(/(people|children)$/, (word) => IRREGULAR[word] ?? word);
  return name
    .replace(/([^aeiou])ies$/, '$1ys')
    .replace(/(ss|tus|bus|x|[^a]ch|oach|sh)es$/, '$1s')
    .replace(/s$/, '');
}
