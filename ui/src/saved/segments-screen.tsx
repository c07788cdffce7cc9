import { VisuallyHidden } from '@mantine/core';
import { IconStack2 } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useResources, useSegments } from '../api/queries';
import type { Segment } from '../api/types';
import { Page } from '../kit/page';
import { EmptyState, Message, NotLoaded } from '../kit/states';
import { listPath } from '../routes/paths';
import { freshnessLabel } from './freshness';
import { SegmentMenu } from './segment-menu';
import { SegmentSize } from './segment-size';
import { SegmentStatus, useRuleWords } from './segment-status';
import './segments.css';

function SegmentRow({ segment }: { readonly segment: Segment }): ReactNode {
  const { name, label, error } = segment;
  const resource = useResources().get(segment.resource);
  const rule = useRuleWords(segment, resource);
  return (
    <tr>
      <td>
        <Link href={listPath(segment.resource, { segment: name })}>{label}</Link>
        <div className="clip dim" title={rule}>
          {rule}
        </div>
        {error && (
          <div className="note" data-tone="red">
            <Message text={error} />
          </div>
        )}
      </td>
      <td>{resource?.label ?? segment.resource}</td>
      <td className="figures" data-numeric>
        <SegmentSize segment={segment} />
      </td>
      <td>{freshnessLabel(segment)}</td>
      <td>
        <SegmentStatus segment={segment} />
      </td>
      <td data-numeric>
        <SegmentMenu segment={segment} />
      </td>
    </tr>
  );
}

function SegmentTable(): ReactNode {
  const { data, error, refetch } = useSegments();
  if (!data) return <NotLoaded error={error} onRetry={refetch} />;
  if (data.length === 0) {
    return (
      <EmptyState icon={IconStack2} title="No segments yet">
        A segment is a queue that opens at once, however hard its rule. Whoever manages segments makes one by filtering
        a list and saving it as a segment.
      </EmptyState>
    );
  }
  return (
    <div className="segments">
      <table className="table" aria-label="Segments">
        <thead>
          <tr>
            <th scope="col">Segment</th>
            <th scope="col">Resource</th>
            <th scope="col" data-numeric>
              Records
            </th>
            <th scope="col">Freshness</th>
            <th scope="col">State</th>
            <th scope="col">
              <VisuallyHidden>Actions</VisuallyHidden>
            </th>
          </tr>
        </thead>
        <tbody>
          {data.map((segment) => (
            <SegmentRow key={segment.name} segment={segment} />
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function SegmentsScreen(): ReactNode {
  return (
    <Page title="Segments">
      <SegmentTable />
    </Page>
  );
}
