import { randomUUID } from 'node:crypto';
import type { Chart, SavedChart } from './chart.js';
import type { DashboardDefinition } from './dashboard-schemas.js';

/** The keys of views, by their ids. */
export type ViewKeys = ReadonlyMap<string, string>;

interface Charted<Each> {
  readonly name: string;
  readonly shared_with: readonly string[];
  readonly charts: readonly Each[];
}

/** Leaves out ids and defaults. */
function plain({ name, type, resource, query = {}, measure, group_by, split_by, wide }: Chart): Chart {
  return {
    name,
    type,
    resource,
    ...(Object.keys(query).length > 0 && { query }),
    ...(measure && { measure }),
    ...(group_by && { group_by }),
    ...(split_by !== undefined && { split_by }),
    ...(wide && { wide }),
  };
}

export function withView<Each extends Chart>(chart: Each, view: string | undefined): Each {
  return view === undefined ? chart : { ...chart, query: { ...chart.query, view } };
}

/** A chart of a view that was never shared is for that view's owner alone. */
export function isPrivate({ query }: Chart, views: ViewKeys): boolean {
  return query?.view !== undefined && !views.has(query.view);
}

export function normalized({ name, shared_with, charts }: Charted<Chart>, key = name): DashboardDefinition {
  return { name, ...(key !== name && { key }), shared_with: [...shared_with], charts: charts.map(plain) };
}

export function definitionOf(
  saved: Charted<SavedChart>,
  key: string | undefined,
  views: ViewKeys,
): DashboardDefinition {
  const charts = saved.charts.filter((chart) => !isPrivate(chart, views));
  return normalized(
    { ...saved, charts: charts.map((chart) => withView(chart, views.get(chart.query?.view ?? ''))) },
    key,
  );
}

/**
 * Each chart takes the id of an earlier one of its name. Those that are `kept` are in no definition, and each stays
 * behind the chart that it followed.
 */
export function withIds(
  charts: readonly Chart[],
  earlier: readonly SavedChart[],
  kept: ReadonlySet<SavedChart>,
): SavedChart[] {
  const free = new Set(earlier.filter((chart) => !kept.has(chart)));
  const all: SavedChart[] = charts.map((chart) => {
    const same = [...free].find(({ name }) => name === chart.name);
    if (same) free.delete(same);
    return { ...chart, id: same?.id ?? randomUUID() };
  });
  let place = -1;
  for (const chart of earlier) {
    if (kept.has(chart)) all.splice(++place, 0, chart);
    else if (!free.has(chart)) place = all.findIndex(({ id }) => id === chart.id);
  }
  return all;
}
