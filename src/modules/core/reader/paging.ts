import { operandsOf } from '../../../catalog/resolve/columns.js';
import { reversed } from '../../../catalog/resolve/order.js';
import type { Pagination } from '../../../query/ast.js';
import type { ListPlan, StoredRow } from '../../../stores/query-engine.js';
import { type Cursor, decodeCursor, encodeCursor, orderName } from './cursor.js';
import type { QueryPlan } from './plan-query.js';

export interface Page {
  readonly rows: readonly StoredRow[];
  readonly next_cursor: string | null;
  readonly previous_cursor: string | null;
}

export interface Paging {
  readonly list: ListPlan;
  /** Makes the page out of what the store gave for `list`. */
  readonly toPage: (fetched: readonly StoredRow[]) => Page;
}

export function planPage(
  { selection, order, columns, perPage }: QueryPlan,
  { page = 1, cursor }: Pagination = {},
): Paging {
  const name = orderName(selection.resource, order);
  const start: Cursor =
    cursor === undefined ? { side: 'at', offset: (page - 1) * perPage } : decodeCursor(cursor, name, order.length);
  const backwards = start.side === 'before';
  const offset = start.side === 'at' ? start.offset : 0;
  const list: ListPlan = {
    ...selection,
    order: backwards ? reversed(order) : order,
    columns: columns.flatMap(operandsOf),
    after: start.side === 'at' ? undefined : start.position,
    offset,
    // The extra row tells whether there is more, without a count.
    limit: perPage + 1,
  };
  const beyond = (side: 'after' | 'before', row: StoredRow | undefined): string | null => {
    if (!row) return null;
    if (selection.resource.key.length > 0) return encodeCursor(name, { side, position: row.position });
    return encodeCursor(name, { side: 'at', offset: Math.max(0, offset + (side === 'after' ? perPage : -perPage)) });
  };
  const toPage = (fetched: readonly StoredRow[]): Page => {
    const more = fetched.length > perPage;
    const rows = backwards ? fetched.slice(0, perPage).reverse() : fetched.slice(0, perPage);
    const hasPrevious = backwards ? more : start.side === 'after' || offset > 0;
    return {
      rows,
      next_cursor: backwards || more ? beyond('after', rows.at(-1)) : null,
      previous_cursor: hasPrevious ? beyond('before', rows[0]) : null,
    };
  };
  return { list, toPage };
}
