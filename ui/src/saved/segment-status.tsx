import { Loader } from '@mantine/core';
import { useInterval } from '@mantine/hooks';
import { IconAlertTriangle } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { useResources } from '../api/queries';
import type { Resource, Segment, SegmentMeta } from '../api/types';
import { filterWords } from '../filters/words';
import { Message } from '../kit/states';
import { formatAge, formatDuration } from '../values/times';
import { freshnessSentence, useLiveSentence } from './freshness';

function standing(segment: Segment, now: number): readonly [tone: string, words: string] {
  const { state, refreshing, started_at: started, freshness, fresh, as_of: asOf } = segment;
  const elapsed = started ? ` for ${formatDuration((now - Date.parse(started)) / 1000)}` : '';
  if (refreshing) return ['busy', started ? `${asOf ? 'Refreshing' : 'Building'}${elapsed}` : 'Waiting to build'];
  if (state === 'failed') return ['red', asOf ? `Failed, last updated ${formatAge(asOf, now)}` : 'Failed'];
  if (freshness === 'per_request') return ['green', 'Always current'];
  if (state === 'building' || !asOf) return ['amber', 'Not built yet'];
  if (freshness === 'live') return fresh ? ['green', 'Live'] : ['amber', 'Catching up'];
  return [fresh ? 'green' : 'amber', `Updated ${formatAge(asOf, now)}`];
}

/** How current a segment is. `meta` tells it for the rows on screen, which may be older than the segment. */
export function SegmentStatus({
  segment,
  meta,
}: {
  readonly segment: Segment;
  readonly meta?: SegmentMeta;
}): ReactNode {
  const live = useLiveSentence(segment.resource);
  const [now, setNow] = useState(Date.now);
  useInterval(() => setNow(Date.now()), segment.refreshing ? 1000 : 20_000, { autoInvoke: true });
  const [tone, words] = standing(meta?.as_of ? { ...segment, as_of: meta.as_of, fresh: meta.fresh } : segment, now);
  return (
    <span className="inline dim" title={freshnessSentence(segment.freshness, segment.every_seconds, live)}>
      {tone === 'busy' ? <Loader size={10} color="gray" /> : <span className="dot" data-tone={tone} />}
      {words}
    </span>
  );
}

export function useRuleWords(
  { filter_group: filter, search, time_zone: zone, list }: Segment,
  resource: Resource | undefined,
): string {
  const resources = useResources();
  if (list) return `A fixed list, brought by ${list.author}`;
  if (!filter || !resource) return 'Its rule is written in code.';
  return (
    [filterWords(filter, resource, resources, zone), search && `Matches “${search}”`].filter(Boolean).join('. ') ||
    'Every record'
  );
}

/** Above a segment's rows: what it holds, and what went wrong if anything did. */
export function SegmentNotice({
  segment,
  resource,
}: {
  readonly segment: Segment;
  readonly resource: Resource;
}): ReactNode {
  const rule = useRuleWords(segment, resource);
  return (
    <>
      {(segment.filter_group ?? segment.list) && (
        <div className="notice dim">
          <span className="clip" title={rule}>
            {rule}
          </span>
        </div>
      )}
      {segment.error && (
        <div className="note notice" data-tone="red" role="alert">
          <IconAlertTriangle />
          <span>
            This segment could not be brought up to date. <Message text={segment.error} />
          </span>
        </div>
      )}
    </>
  );
}
