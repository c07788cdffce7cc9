import { IconPlugConnectedX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useResources } from '../api/queries';
import { useSources } from '../api/sources';
import { Message, sourceWords } from '../kit/states';
import { useTimeZone } from '../session/time-zone';
import { formatInstant } from '../values/times';

/** Above every screen: each source that is down. */
export function SourceNotices(): ReactNode {
  const zone = useTimeZone();
  return useSources(useResources(), true).map(
    ({ name, down_since: since }) =>
      since && (
        <div key={name} className="note notice" data-tone="amber" role="status">
          <IconPlugConnectedX />
          <span>
            <Message text={sourceWords(name)} /> has been down since{' '}
            <time dateTime={since} title={formatInstant(since, zone).join(' ')}>
              {formatInstant(since, zone)[1]}
            </time>
            . What needs it will load by itself once it is back.
          </span>
        </div>
      ),
  );
}
