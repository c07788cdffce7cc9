import type { Rig } from '../rig/rig.js';
import { type Ask, FIELDS, PER_PAGE, type Read, sortOf } from './read.js';

interface Entry {
  readonly type: string;
  readonly id: string;
  readonly attributes: Readonly<Record<string, unknown>>;
  readonly relationships?: Readonly<Record<string, { readonly data: Pick<Entry, 'type' | 'id'> | null }>>;
}

interface List {
  readonly data: readonly Entry[];
  readonly included?: readonly Entry[];
}

function valueOf(entry: Entry, property: string, { included = [] }: List): unknown {
  const [name = '', inner] = property.split('.');
  if (inner === undefined) return entry.attributes[name];
  const link = entry.relationships?.[name]?.data;
  return included.find(({ type, id }) => type === link?.type && id === link.id)?.attributes[inner];
}

/** With `cached`, the segment answers from the IDs that it found the first time. */
export function askForest(rig: Pick<Rig, 'forest'>, read: Read, cached = false): Ask {
  const { resource, segment, filtered, search, page = 1, reader } = read;
  const fields = ['id', ...FIELDS[resource]];
  const paths = fields.map((field) => field.split('.'));
  const selection = {
    timezone: 'UTC',
    ...(segment && { segment: cached ? `${segment.name}-cached` : segment.name }),
    ...(filtered && { filters: JSON.stringify(filtered.filters) }),
    ...(search && { search }),
  };
  const listing = new URLSearchParams({
    ...selection,
    [`fields[${resource}]`]: paths.map(([name]) => name).join(),
    ...Object.fromEntries(paths.flatMap(([name, inner]) => (inner ? [[`fields[${name}]`, inner]] : []))),
    sort: sortOf(read)
      .map((field) => `-${field}`)
      .join(),
    'page[size]': String(PER_PAGE),
    'page[number]': String(page),
  });
  const counting = new URLSearchParams(selection);
  return async () => {
    const [list, counted] = await Promise.all([
      rig.forest<List>(`/${resource}?${listing}`, reader),
      read.counted ? rig.forest<{ count: number }>(`/${resource}/count?${counting}`, reader) : undefined,
    ]);
    const rows = list.data.map((entry) =>
      Object.fromEntries(fields.map((field) => [field, valueOf(entry, field, list)])),
    );
    return { rows, count: counted?.count };
  };
}
