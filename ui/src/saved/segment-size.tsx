import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, resourceUrl } from '../api/client';
import type { Count, Segment } from '../api/types';
import { whilePresent } from '../browser/activity';
import { formatCompact, formatCount } from '../values/numbers';

/** No size is stored for a per-request segment, or for a user who sees part of one. Those are counted, sparingly. */
export function SegmentSize({
  segment,
  compact,
}: {
  readonly segment: Segment;
  readonly compact?: boolean;
}): ReactNode {
  const { name, resource, size, state, freshness, fresh } = segment;
  const { data } = useQuery<Count>({
    // What was counted while the segment was behind is counted again once it has caught up.
    queryKey: ['data', resource, 'size', name, fresh],
    placeholderData: (last, lastQuery) => (lastQuery?.queryKey[3] === name ? last : undefined),
    queryFn: ({ signal }) => api<Count>('POST', `${resourceUrl(resource)}/count`, { body: { segment: name }, signal }),
    enabled: size === null && (state === 'ready' || (freshness === 'per_request' && state !== 'failed')),
    staleTime: 60_000,
    refetchInterval: () => whilePresent(300_000),
  });
  const count: Count | undefined = size === null ? data : { count: size, accuracy: 'exact' };
  return count && (compact ? formatCompact : formatCount)(count);
}
