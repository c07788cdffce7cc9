import type { ReactNode } from 'react';
import { useTimeZone } from '../session/time-zone';
import { formatInstant } from '../values/times';

/** To the second, since events come close together. No zone in use today is off by part of a minute. */
export function EventTime({ instant }: { readonly instant: string | undefined }): ReactNode {
  const [day, clock] = formatInstant(instant ?? '—', useTimeZone());
  return (
    <time className="figures" dateTime={instant} title={instant}>
      {day} <span className="dim">{clock && `${clock}${instant?.slice(16, 19)}`}</span>
    </time>
  );
}
