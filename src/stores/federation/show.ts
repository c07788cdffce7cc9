import type { SourceName } from '../../catalog/model.js';
import { DEFAULT_BUDGET, OverBudget } from '../../db/byte-budget.js';
import { isSourceUnavailable } from '../../db/errors.js';
import { textOf, type Value } from '../../query/exact-json.js';
import type { ListPlan, StoredRow } from '../query-engine.js';
import { type Crossing, splitOperands } from './crossings.js';
import { type FarRow, farRows, type Reading } from './far-rows.js';
import { endsOf } from './hops.js';
import { placeOf } from './localizer.js';

/** A row while its far values are filled in. */
interface Draft {
  readonly values: Value[];
  readonly missing: Map<number, SourceName>;
}

/** Many rows may show one far value, so a page can be larger than all that was fetched for it. */
function checkSize(rows: readonly Draft[], mostBytes = DEFAULT_BUDGET): void {
  const columnBytes: number[] = [];
  let bytes = 0;
  for (const [rowsThatFit, { values }] of rows.entries()) {
    for (const [index, value] of values.entries()) {
      const size = value === null ? 0 : textOf(value).length;
      columnBytes[index] = (columnBytes[index] ?? 0) + size;
      bytes += size;
    }
    if (bytes > mostBytes) throw new OverBudget({ mostBytes, rowsThatFit, columnBytes });
  }
}

/** The same refusal, with the sizes of a far query's columns at their places in the plan, so that it names the right one. */
function inColumnsOf({ columns }: ListPlan, { hop, wanted }: Crossing, { overrun }: OverBudget): OverBudget {
  const sizes = overrun.columnBytes.slice(-wanted.length - hop.relation.links.length);
  const columnBytes = columns.map((_, place) => sizes[wanted.findIndex(({ index }) => index === place)] ?? 0);
  return new OverBudget({ ...overrun, columnBytes });
}

/** Fills in the values behind one crossing. `held` is the link of each row, as it was fetched. */
async function fill(
  reading: Reading,
  plan: ListPlan,
  crossing: Crossing,
  rows: readonly { readonly draft: Draft; readonly held: readonly Value[] }[],
): Promise<void> {
  const { near } = endsOf(crossing.hop);
  const linked = rows.map(({ draft, held }) => ({ draft, link: near.read(held) }));
  const links = near.distinct(linked.map(({ link }) => link));
  const { most } = reading.localizer.allowanceAt({ ...crossing.place, given: links.length });
  const found = await farRows(reading, crossing, { links, most, partial: plan.partial }).catch((error: unknown) => {
    if (plan.partial && isSourceUnavailable(error)) return error.source;
    throw error instanceof OverBudget ? inColumnsOf(plan, crossing, error) : error;
  });
  for (const { draft, link } of linked) {
    if (!link) continue;
    const far: FarRow | undefined = typeof found === 'string' ? undefined : found.get(near.identity(link));
    for (const [place, { index }] of crossing.wanted.entries()) {
      const down = typeof found === 'string' ? found : far?.missing?.get(place);
      if (down !== undefined) draft.missing.set(index, down);
      draft.values[index] = far?.values[place] ?? null;
    }
  }
}

/** Lists a plan whose filter and order are local, and whose columns need not be. Each crossing takes one more query. */
export async function show(reading: Reading, plan: ListPlan): Promise<StoredRow[]> {
  const { sides } = reading.localizer;
  const {
    local,
    crossings,
    missing: lacking,
  } = await splitOperands(reading.localizer, placeOf(plan), plan.columns, plan.partial);
  if (crossings.length === 0 && lacking.size === 0) return sides.list({ ...plan, columns: local });
  const links = crossings.flatMap(({ hop, path }) => endsOf(hop).near.operands.map((one) => ({ ...one, hops: path })));
  const fetched = (await sides.list({ ...plan, columns: [...links, ...local] })).map((row) => {
    const draft: Draft = { values: row.values.slice(links.length), missing: new Map(lacking) };
    return { row, draft };
  });
  let next = 0;
  for (const crossing of crossings) {
    const [start, end] = [next, (next += crossing.hop.relation.links.length)];
    const rows = fetched.map(({ row, draft }) => ({ draft, held: row.values.slice(start, end) }));
    await fill(reading, plan, crossing, rows);
  }
  checkSize(
    fetched.map(({ draft }) => draft),
    sides.execution.mostBytes,
  );
  return fetched.map(({ row, draft: { values, missing } }) => ({
    ...row,
    values,
    ...(missing.size > 0 && { missing }),
  }));
}
