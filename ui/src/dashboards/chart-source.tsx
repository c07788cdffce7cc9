import type { ReactNode } from 'react';
import { useResources, useSegments, useViews } from '../api/queries';
import type { Resource } from '../api/types';
import type { Chart } from '../charts/use-aggregate';
import { wordingOf } from '../charts/words';
import { filterWords } from '../filters/words';
import { useTimeZone } from '../session/time-zone';

/** What a chart measures, in words, since its title can say anything. */
export function ChartSource({ chart, resource }: { readonly chart: Chart; readonly resource: Resource }): ReactNode {
  const [resources, segments, views, ownZone] = [useResources(), useSegments(), useViews(), useTimeZone()];
  const { view, segment, search, filter_group: filter, time_zone: zone = ownZone } = chart.query ?? {};
  const text = [
    chart.measure?.property && wordingOf(chart, resource, resources, zone).measure,
    resource.label,
    views.data?.find(({ id }) => id === view)?.name,
    segments.data?.find(({ name }) => name === segment)?.label,
    filter && filterWords(filter, resource, resources, zone),
    search && `Matches “${search}”`,
    zone !== ownZone && `${zone} time`,
  ]
    .filter(Boolean)
    .join(' · ');
  return (
    <p className="clip" title={text}>
      {text}
    </p>
  );
}
