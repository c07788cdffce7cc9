import type { ReactNode } from 'react';
import { useTimeZone } from '../../session/time-zone';
import { formatInstant } from '../../values/times';

export function Byline({ author, instant }: { readonly author: string; readonly instant: string }): ReactNode {
  return (
    <span className="dim">
      {author} · <time dateTime={instant}>{formatInstant(instant, useTimeZone()).join(' ')}</time>
    </span>
  );
}
