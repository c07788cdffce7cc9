import { ActionIcon } from '@mantine/core';
import { IconX } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { asValues, type LoggedEvent, type Query, stringifyExactJson } from '../../../src/ui-contract';
import { api, resourceUrl } from '../api/client';
import { useResources } from '../api/queries';
import type { Row } from '../api/types';
import { filterWords } from '../filters/words';
import { CodeBlock } from '../kit/code-block';
import { useShortcuts } from '../kit/shortcuts';
import { ErrorNote, NotLoaded } from '../kit/states';
import { AUDIT_LOG, auditPath, type QuickFilters } from '../routes/audit-path';
import { useTimeZone } from '../session/time-zone';
import { keyLabel } from '../values/keys';
import { formatNumber } from '../values/numbers';
import { textOf } from '../values/value-view';
import { eventOf, type ListedEvent } from './event';
import { EventChanges } from './event-changes';
import { EventTime } from './event-time';
import { Sentence } from './sentence';

const FIRST_KEYS = 12;

function Pivot({
  to,
  title,
  children,
}: {
  readonly to: QuickFilters;
  readonly title: string;
  readonly children: string;
}): ReactNode {
  return (
    <Link className="link" href={auditPath(to)} title={title}>
      {children}
    </Link>
  );
}

function Keys({ keys, resource }: Pick<LoggedEvent, 'keys' | 'resource'>): ReactNode {
  const [all, setAll] = useState(keys.length <= FIRST_KEYS);
  return (
    <span className="event-keys">
      {(all ? keys : keys.slice(0, FIRST_KEYS)).map((key) => (
        <Pivot key={key} to={{ resource, key }} title="Who looked at this record?">
          {keyLabel(key)}
        </Pivot>
      ))}
      {!all && (
        <button type="button" className="quiet" onClick={() => setAll(true)}>
          Show all {formatNumber(keys.length)}
        </button>
      )}
    </span>
  );
}

/** The other records that a record's page showed, by resource. */
function Related({ event: { related } }: { readonly event: LoggedEvent }): ReactNode {
  const resources = useResources();
  const resourceOf = (name: string): string => name.slice(0, name.lastIndexOf('/'));
  return [...new Set(related.map(resourceOf))].map((resource) => (
    <div key={resource}>
      {resources.get(resource)?.label ?? resource}{' '}
      <Keys
        resource={resource}
        keys={related.flatMap((name) => (resourceOf(name) === resource && name.slice(resource.length + 1)) || [])}
      />
    </div>
  ));
}

const CREDENTIALS: Readonly<Partial<Record<string, string>>> = {
  session: 'Session',
  api: 'API token',
  host: 'The host application’s sign-in',
  forest: 'Forest’s sign-in',
};

function credentialWords({ credential = '', credentialId, credentialName }: LoggedEvent): string {
  return [CREDENTIALS[credential], credentialName && `“${credentialName}”`, credentialId].filter(Boolean).join(' ');
}

function Facts({ event }: { readonly event: LoggedEvent }): ReactNode {
  const resources = useResources();
  const zone = useTimeZone();
  const { actor, request, keys, details } = event;
  const resource = resources.get(event.resource ?? '');
  const { filter_group: filter, search, segment } = (asValues(details.query) ?? {}) as Query;
  const facts: Record<string, ReactNode> = {
    When: <EventTime instant={event.occurredAt} />,
    Reason: event.reason,
    Actor: actor && (
      <Pivot to={{ actor }} title="Everything that they did">
        {actor}
      </Pivot>
    ),
    Role: event.role,
    Credential: credentialWords(event),
    Address: event.address,
    Action: <code>{event.action}</code>,
    Request: request && (
      <Pivot to={{ request }} title="Every event of this request">
        {request}
      </Pivot>
    ),
    Input: Object.entries(asValues(details.input) ?? {})
      .map(([name, value]) => `${name}: ${textOf(value)}`)
      .join(' · '),
    Outcome: textOf(details.message ?? details.error),
    Approver: textOf(details.approved_by),
    Note: event.action.startsWith('note.') && textOf(details.text),
    Segment: segment,
    Search: search,
    Filter: filter && resource && filterWords(filter, resource, resources, zone),
    [keys.length > 1 ? 'Records' : 'Record']: keys.length > 0 && <Keys {...event} />,
    'Also shown': event.related.length > 0 && <Related event={event} />,
  };
  return (
    <dl className="event-facts">
      {Object.entries(facts).map(
        ([name, fact]) =>
          fact && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{fact}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

interface Props {
  readonly id: string;
  /** The event, if it is among those on screen. One from a link may not be. */
  readonly listed: ListedEvent | undefined;
  readonly onClose: () => void;
}

export function EventPanel({ id, listed, onClose }: Props): ReactNode {
  const { data, error, refetch } = useQuery({
    queryKey: ['audit-event', id],
    queryFn: async () => eventOf(await api<Row>('GET', `${resourceUrl(AUDIT_LOG)}/records/${encodeURIComponent(id)}`)),
    enabled: !listed || listed.isPartial,
    staleTime: Infinity,
  });
  useShortcuts({ Escape: onClose });
  const event = data ?? listed;
  return (
    <aside className="event-panel" aria-label={`Event ${id}`}>
      <header>
        <h2 className="grow clip">Event {id}</h2>
        <ActionIcon aria-label="Close the event" onClick={onClose}>
          <IconX />
        </ActionIcon>
      </header>
      {event ? (
        <>
          <p>
            <Sentence event={event} />
          </p>
          <ErrorNote error={error} />
          <EventChanges event={event} />
          <Facts event={event} />
          {Object.keys(event.details).length > 0 && (
            <details>
              <summary>Details, as logged</summary>
              <CodeBlock label="the details" text={stringifyExactJson(event.details)} />
            </details>
          )}
        </>
      ) : (
        <NotLoaded error={error} title="The event could not be loaded" onRetry={refetch} />
      )}
    </aside>
  );
}
