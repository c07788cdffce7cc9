import { IconStack2 } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { explain } from '../kit/states';
import { listPath } from '../routes/paths';
import { failureOf, type Screen } from './state/screen';
import type { RecordRef } from './state/use-record';

/** The segments that the record is in, if there are any. */
export function Memberships({ record, screen }: { readonly record: RecordRef; readonly screen: Screen }): ReactNode {
  const error = failureOf(screen, 'segments');
  const { data = [], unavailable_sources: down } = (!error && screen.segments) || {};
  if (data.length === 0 && !down && !error) return null;
  return (
    <section aria-label="Segments" className="record-chips memberships">
      {data.map(({ name, label }) => (
        <Link key={name} href={listPath(record.resource.name, { segment: name })}>
          <IconStack2 className="dim" />
          <span className="clip">{label}</span>
        </Link>
      ))}
      {down && <span className="dim">Some cannot be checked for now</span>}
      {error && (
        <span className="dim" title={explain(error)}>
          Its segments cannot be checked for now
        </span>
      )}
    </section>
  );
}
