import type { ReactNode } from 'react';
import { useTimeZone } from '../session/time-zone';
import { formatInstant } from './times';

/** When something was done, in the user's zone. */
export function Moment({ at }: { readonly at: string }): ReactNode {
  return (
    <time className="dim figures moment" dateTime={at} title={at}>
      {formatInstant(at, useTimeZone()).join(' ')}
    </time>
  );
}
