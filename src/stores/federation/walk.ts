import type { Resource } from '../../catalog/model.js';
import { allOf, type Predicate } from '../../catalog/resolve/predicate.js';
import { encodeKey } from '../../query/record-key.js';
import type { ListPlan, StoredRow } from '../query-engine.js';
import type { Reading } from './far-rows.js';
import { localPart, reaches } from './reach.js';
import { show } from './show.js';

const LARGEST_BATCH = 5000;

function withKeysOf(rows: readonly StoredRow[], where: Predicate): Predicate {
  return allOf([{ kind: 'keys', keys: rows.map(({ key }) => key) }, where]);
}

/** Those of `rows` that are in `found`, in their own order and with their own sort values. */
function keptOf(rows: readonly StoredRow[], found: readonly StoredRow[]): StoredRow[] {
  const byKey = new Map(found.map((row) => [encodeKey(row.key), row]));
  return rows.flatMap(({ key, sortValues }) => {
    const row = byKey.get(encodeKey(key));
    return row ? { ...row, sortValues } : [];
  });
}

/** A view's key may be NULL, which reads as empty text and finds no row again. */
function lacksKey({ key }: Resource, row: StoredRow): boolean {
  return key.some(({ nullable }, index) => nullable && row.key[index] === '');
}

/**
 * Lists a plan by taking the near side's keys in batches, in the plan's order, and asking the far side about each
 * batch. So its cost follows the rows that it passes over, and not the size of either side. If few of them pass, it
 * answers the filter in another way, and goes on from where it is. Gives nothing if it meets a row with no key.
 */
export async function walk(reading: Reading, plan: ListPlan): Promise<StoredRow[] | undefined> {
  const { localizer } = reading;
  const { sides, few, all } = localizer;
  const { resource, limit } = plan;
  const page: StoredRow[] = [];
  let { where, after, offset: skip } = plan;
  for (let [walked, size] = [0, Math.max(2 * limit, 1)]; page.length < limit; size *= 4) {
    if (walked + skip >= all.most + limit) where = await localizer.where({ ...plan, where });
    else if (walked + skip >= few.most + 2 * limit) where = await localizer.farFirst({ resource, where }, all);
    const isLocal = reaches(resource, where);
    const most = isLocal ? limit : Math.min(size + skip, LARGEST_BATCH, all.most + limit - walked);
    const offset = isLocal ? skip : 0;
    const batch = await sides.keys({ ...plan, where: localPart(resource, where), after, offset, limit: most });
    if (batch.some((row) => lacksKey(resource, row))) return undefined;
    if (batch.length === 0) break;

    const unordered = { resource, order: [], offset: 0, limit: batch.length };
    const test = await localizer.where({ resource, where: withKeysOf(batch, where) });
    const passed = isLocal ? batch : keptOf(batch, await sides.keys({ ...unordered, where: test }));
    const rest = passed.slice(skip - offset);
    skip = Math.max(0, skip - offset - passed.length);
    // A row that is gone by now leaves its place to the next.
    while (rest.length > 0 && page.length < limit) {
      const rows = rest.splice(0, limit - page.length);
      const { columns, partial } = plan;
      const shown = await show(reading, { ...unordered, where: withKeysOf(rows, test), columns, partial });
      page.push(...keptOf(rows, shown));
    }
    if (batch.length < most) break;
    after = batch.at(-1)?.sortValues;
    walked += batch.length;
  }
  return page;
}
