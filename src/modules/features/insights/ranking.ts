import type { Ranked, RankingParameters } from './model/insight-schemas.js';
import { figuresOf, merged } from './timing/latency.js';
import { groupedBy, type SeriesTotal } from './timing/timing-table.js';

type Subject = Pick<Ranked, 'view' | 'segment' | 'shape' | 'explain'>;

const NOTHING = { view: null, segment: null, shape: null };

/** What a series is ranked under, if anything. */
function subjectOf(total: SeriesTotal, by: RankingParameters['by']): Subject | undefined {
  const { id, kind, resource, view_id, segment, shape } = total;
  const view = view_id === null ? null : { id: view_id, name: total.view };
  switch (by) {
    case 'resource':
      return { ...NOTHING, explain: { resource, kind } };
    case 'view':
      return view ? { ...NOTHING, view, explain: view.name === null ? null : { view: view.id, kind } } : undefined;
    case 'segment':
      return segment === null ? undefined : { ...NOTHING, segment, explain: { segment, kind } };
    case 'shape':
      return { view, segment, shape: { id, query: shape }, explain: shape && { shape: id } };
  }
}

export function rank(totals: readonly SeriesTotal[], parameters: RankingParameters): Ranked[] {
  const { by, sort, limit } = parameters;
  const passes = (wanted: string | undefined, actual: string | null): boolean =>
    wanted === undefined || wanted === actual;
  const entries = totals.flatMap((total) => {
    const { kind, resource, view_id, segment } = total;
    const subject = subjectOf(total, by);
    const wanted =
      passes(parameters.kind, kind) &&
      passes(parameters.resource, resource) &&
      passes(parameters.view, view_id) &&
      passes(parameters.segment, segment);
    return subject && wanted ? [{ heading: { kind, resource, ...subject }, total }] : [];
  });
  return groupedBy(entries, ({ heading }) => JSON.stringify(heading))
    .map((group) => ({ ...group[0].heading, ...figuresOf(merged(group.map(({ total }) => total))) }))
    .sort((a, b) => b[sort] - a[sort])
    .slice(0, limit);
}
