import type { Collection, DataSource } from '@forestadmin/datasource-toolkit';

/** What a request to the agent is about, as far as its path tells. */
export interface Route {
  readonly kind: 'records' | 'related' | 'action' | 'form' | 'chart' | 'sql' | 'other';
  /** The collection whose rows it reads or changes. */
  readonly subject: string | undefined;
  readonly isExport: boolean;
}

const FAMILIES: Readonly<Partial<Record<string, Route['kind']>>> = { _actions: 'action', stats: 'chart' };

/** The agent's routes ignore case. */
function named<T>(entries: Iterable<readonly [string, T]>, name = ''): T | undefined {
  return [...entries].find(([other]) => other.toLowerCase() === name)?.[1];
}

/** `path` is relative to where the agent is mounted. */
export function routeOf(path: string, source: DataSource): Route {
  const parts = path.toLowerCase().split('/').filter(Boolean);
  const collectionNamed = (name?: string): Collection | undefined =>
    named(
      source.collections.map((one) => [one.name, one] as const),
      name,
    );
  const [first = '', second, third, fourth] = parts;
  const family = Object.hasOwn(FAMILIES, first) ? FAMILIES[first] : undefined;
  const isForm = family === 'action' && parts.length > 4 && parts.at(-2) === 'hooks';
  if (family) return { kind: isForm ? 'form' : family, subject: collectionNamed(second)?.name, isExport: false };
  const collection = collectionNamed(first.replace(/\.csv$/, ''));
  if (!collection) return { kind: second === 'native_query' ? 'sql' : 'other', subject: undefined, isExport: false };
  const fields = third === 'relationships' ? Object.entries(collection.schema.fields) : [];
  const relation = named(fields, fourth?.replace(/\.csv$/, ''));
  return relation && relation.type !== 'Column'
    ? { kind: 'related', subject: relation.foreignCollection, isExport: fourth?.endsWith('.csv') === true }
    : { kind: 'records', subject: collection.name, isExport: first.endsWith('.csv') };
}
