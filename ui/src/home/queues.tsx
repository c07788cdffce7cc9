import { Group, SegmentedControl, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { SizeHistory } from '../../../src/ui-contract';
import { fetchAll } from '../api/client';
import { useResources } from '../api/queries';
import type { Segment } from '../api/types';
import { whilePresent } from '../browser/activity';
import { ErrorNote } from '../kit/states';
import { listPath } from '../routes/paths';
import { SegmentSize } from '../saved/segment-size';
import { SegmentStatus } from '../saved/segment-status';
import './home.css';
import { SizeTrend } from './size-trend';

const PERIODS = [
  { value: '1', label: 'Day' },
  { value: '7', label: 'Week' },
  { value: '30', label: 'Month' },
  { value: '90', label: 'Quarter' },
];

function whyNoHistory({ freshness, state }: Segment): string {
  if (freshness === 'per_request') return 'Counted on request: no history';
  return state === 'ready' ? 'Your part of it: no history' : '';
}

interface Props {
  readonly segments: readonly Segment[];
  /** When their sizes were read. */
  readonly readAt: number;
}

/** The user's queues, each with its size now and over time. */
export function Queues({ segments, readAt }: Props): ReactNode {
  const resources = useResources();
  const [days, setDays] = useState('7');
  const { data: histories, error } = useQuery({
    queryKey: ['segments', 'sizes', days],
    queryFn: () => fetchAll<SizeHistory>(`/segment-sizes?days=${days}`),
    placeholderData: keepPreviousData,
    refetchInterval: () => whilePresent(60_000),
  });
  const anyHistory = segments.some(({ size }) => size !== null);
  return (
    <>
      <Group justify="space-between" className="section-title">
        <h2 className="queues-title">Queues</h2>
        {anyHistory && (
          <SegmentedControl size="xs" aria-label="Period" data={PERIODS} value={days} onChange={setDays} />
        )}
      </Group>
      <ErrorNote error={error} />
      <div className="cards">
        {segments.map((segment) => {
          const { name, label, resource, size } = segment;
          const sizes = histories?.find((history) => history.segment === name)?.sizes;
          return (
            <Link key={name} href={listPath(resource, { segment: name })} className="card">
              <Text fw={500} className="clip">
                {label}
              </Text>
              <Text fz="xs" c="dimmed" className="clip">
                {resources.get(resource)?.label ?? resource}
              </Text>
              <Group justify="space-between" mih={34} mt={10} gap={4} fz="xs">
                <Text span fz={22} fw={600} className="figures">
                  <SegmentSize segment={segment} />
                </Text>
                <SegmentStatus segment={segment} />
              </Group>
              {anyHistory && (
                <div className="trend">
                  {size === null
                    ? whyNoHistory(segment)
                    : sizes && <SizeTrend sizes={sizes} size={size} now={readAt} />}
                </div>
              )}
            </Link>
          );
        })}
      </div>
    </>
  );
}
