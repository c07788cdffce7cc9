import type { Bank } from '../rig/bank.js';
import { type Ask, FIELDS, PER_PAGE, type Read, sortOf } from './read.js';

interface List {
  readonly data: readonly { readonly values: Record<string, unknown> }[];
  readonly meta: { readonly next_cursor: string | null };
}

export function queryOf(read: Read, cursor?: string): object {
  return {
    segment: (read.segment ?? read.filtered)?.name,
    search: read.search,
    fields: ['id', ...FIELDS[read.resource]],
    sort: sortOf(read).map((property) => ({ property, direction: 'desc' })),
    pagination: { per_page: PER_PAGE, ...(cursor === undefined ? { page: read.page } : { cursor }) },
  };
}

/** The cursor that leads to the read's page from the page before. */
export async function cursorTo(bank: Bank, read: Read): Promise<string> {
  const before = queryOf({ ...read, page: (read.page ?? 1) - 1 });
  const { meta } = await bank.api<List>('POST', `/api/resources/${read.resource}/query`, before, read.reader);
  if (meta.next_cursor === null) throw new Error(`There is no page ${read.page}.`);
  return meta.next_cursor;
}

export function askBackroom(bank: Bank, read: Read, cursor?: string): Ask {
  const path = `/api/resources/${read.resource}`;
  const query = queryOf(read, cursor);
  const counting = { segment: (read.segment ?? read.filtered)?.name, search: read.search, exact: true };
  return async () => {
    const [list, counted] = await Promise.all([
      bank.api<List>('POST', `${path}/query`, query, read.reader),
      read.counted ? bank.api<{ count: number }>('POST', `${path}/count`, counting, read.reader) : undefined,
    ]);
    return { rows: list.data.map(({ values }) => values), count: counted?.count };
  };
}
