import { fieldOperand } from '../../../catalog/resolve/predicate.js';
import type { SortValues } from '../../../catalog/resolve/selection.js';
import { OverBudget } from '../../../db/byte-budget.js';
import type { TextReader } from '../../../db/database.js';
import { identifier, join, sql } from '../../../db/sql.js';
import { pickPage } from '../compile/list.js';
import type { MemberRows } from './member-rows.js';
import { SIZES } from './sizes.js';

/** Some members' keys. They pass through this process as one text for each key column, and are never parsed here. */
export interface Chunk {
  readonly count: number;
  /** Array literals. */
  readonly columns: readonly string[];
  /** Absent from the last chunk. */
  readonly next?: () => Promise<Chunk>;
}

/**
 * Members in the order of their stored keys. Each chunk is a statement of its own, so a member that joins or leaves
 * meanwhile may or may not be seen, and any other is seen exactly once.
 */
export async function chunkOf(
  home: TextReader,
  members: MemberRows,
  size = SIZES.chunk,
  after?: SortValues,
): Promise<Chunk> {
  const { key } = members.resource;
  const order = key.map((field) => ({ operand: fieldOperand(field), direction: 'asc' as const }));
  const keys = pickPage({ ...members, order, columns: [], after, offset: 0, limit: size }, () => []);
  const arrays = key.map((_, index) => sql`array_agg(${identifier(`o${index}`)}::text)`);
  const last = arrays.map((array) => sql`(${array})[count(*)]`);
  try {
    const [[count, ...values] = []] = await home.text(
      sql`SELECT count(*), ${join([...arrays, ...last])} FROM (${keys}) chunk`,
    );
    const next = (): Promise<Chunk> => chunkOf(home, members, size, values.slice(key.length));
    const columns = values.slice(0, key.length).map((array) => array ?? '{}');
    return { count: Number(count), columns, ...(Number(count) === size && { next }) };
  } catch (error) {
    if (!(error instanceof OverBudget) || size === 1) throw error;
    return chunkOf(home, members, Math.ceil(size / 4), after);
  }
}

export async function* chunksFrom(first: Chunk): AsyncGenerator<Chunk> {
  for (let chunk: Chunk | undefined = first; chunk; chunk = await chunk.next?.()) yield chunk;
}
