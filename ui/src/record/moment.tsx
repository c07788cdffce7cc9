import type { ReactNode } from 'react';
import { useTimeZone } from '../session/time-zone';
import { formatInstant } from '../values/times';

/** When a note was left, or a change made. */
export function Moment({ at }: { readonly at: string }): ReactNode {
  return (
    <time className="dim figures moment" dateTime={at} title={at}>
      {formatInstant(at, useTimeZone()).join(' ')}
    </time>
  );
}
