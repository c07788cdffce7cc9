import { Skeleton } from '@mantine/core';
import { IconStack2 } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Memberships as Answer } from '../../../src/ui-contract';
import { api } from '../api/client';
import { useSegments } from '../api/queries';
import { ErrorNote } from '../kit/states';
import { listPath } from '../routes/paths';
import { type RecordRef, recordUrl } from './state/use-record';

function SegmentLinks({ record }: { readonly record: RecordRef }): ReactNode {
  const { data: answer, error } = useQuery({
    queryKey: ['data', record.resource.name, 'segments', record.key],
    queryFn: ({ signal }) => api<Answer>('GET', `${recordUrl(record)}/segments`, { signal }),
  });
  if (error) return <ErrorNote error={error} />;
  if (!answer) return <Skeleton h={10} w={120} my={7} />;
  const { data, unavailable_sources: down } = answer;
  return (
    <div className="memberships">
      {data.length === 0 && !down && <span className="dim">In none</span>}
      {data.map(({ name, label }) => (
        <Link key={name} href={listPath(record.resource.name, { segment: name })}>
          <IconStack2 className="dim" />
          <span className="clip">{label}</span>
        </Link>
      ))}
      {down && <span className="dim">Some cannot be checked for now</span>}
    </div>
  );
}

/** The segments that the record is in, if its resource has any. */
export function Memberships({ record }: { readonly record: RecordRef }): ReactNode {
  if (!useSegments().data?.some(({ resource }) => resource === record.resource.name)) return null;
  return (
    <section aria-label="Segments">
      <h2 className="section-title">Segments</h2>
      <SegmentLinks record={record} />
    </section>
  );
}
