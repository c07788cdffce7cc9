import { Skeleton } from '@mantine/core';
import { IconChevronLeft } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useRef } from 'react';
import { useLocation } from 'wouter';
import type { RelatedList as Related } from '../../../../src/ui-contract';
import { fetchAll } from '../../api/client';
import { useResources } from '../../api/queries';
import { useShortcuts } from '../../kit/shortcuts';
import { NotLoaded } from '../../kit/states';
import { useParameters } from '../../routes/address';
import { recordPath } from '../../routes/paths';
import { MissingPart } from '../state/missing-part';
import { failureOf, type Screen } from '../state/screen';
import { type RecordRef, recordUrl } from '../state/use-record';
import { useKeptFocus } from '../state/use-kept-focus';
import { OtherLists } from './other-lists';
import { RelatedCard } from './related-card';
import { RelatedList } from './related-list';
import { type Summary, summariesOf } from './summaries';
import './related.css';

interface Props {
  readonly record: RecordRef;
  readonly title: string;
}

interface OpenProps extends Props {
  readonly summary: Summary;
  readonly onChange: (search: string) => void;
}

function WholeList({ record, title, summary, onChange }: OpenProps): ReactNode {
  const { relation, target, inverse, filter_group: filter } = summary;
  const parameters = useParameters();
  const { data, error, refetch } = useQuery({
    queryKey: ['data', record.resource.name, 'related', record.key, relation.name],
    queryFn: ({ signal }) =>
      fetchAll<Related>(`${recordUrl(record)}/related?relation=${encodeURIComponent(relation.name)}`, signal),
    enabled: !filter,
  });
  const related = filter ? { relation: relation.name, inverse, filter_group: filter, complete: true } : data?.[0];
  if (!related) return <NotLoaded error={error} onRetry={refetch} />;
  return <RelatedList tie={{ record, title, relation, target, related }} parameters={parameters} onChange={onChange} />;
}

/** The few related lists that matter, and a way to the rest. A list that is open whole is in the URL, with its filter. */
export function RelatedRecords({ record, title, screen }: Props & { readonly screen: Screen }): ReactNode {
  const [, navigate] = useLocation();
  const summaries = summariesOf(screen, record.resource, useResources());
  const wanted = useParameters().get('related');
  const left = useRef<string>(null);
  const go = (summary?: Summary, search?: string): void => {
    left.current = wanted;
    const parts = [summary && new URLSearchParams({ related: summary.relation.name }).toString(), search];
    navigate(
      [recordPath(record.resource.name, record.key), parts.filter(Boolean).join('&')].filter(Boolean).join('?'),
      {
        replace: true,
        state: history.state as unknown,
      },
    );
  };
  useShortcuts(wanted === null ? {} : { Escape: () => go() });
  useKeptFocus(wanted, () => {
    const opener = `[data-opens="${CSS.escape(left.current ?? '')}"]`;
    return document.querySelector(`.record-related ${opener}`) ?? document.querySelector('.record-related button');
  });
  if (!record.resource.relations.some(({ kind }) => kind === 'many')) return null;

  const open = summaries.find(({ relation }) => relation.name === wanted);
  if (open) {
    return (
      <section className="record-related whole-list" aria-label={open.label}>
        <header className="record-heading">
          <button type="button" className="quiet" onClick={() => go()}>
            <IconChevronLeft />
            All related records
          </button>
          <h2 className="section-title clip">{open.label}</h2>
        </header>
        <WholeList key={wanted} {...{ record, title }} summary={open} onChange={(search) => go(open, search)} />
      </section>
    );
  }
  const cards = summaries.filter(({ layout, list, error }) => layout ?? list ?? error);
  return (
    <div className="record-related" aria-busy={screen.isLoading}>
      <div className="related-cards">
        {cards.map((summary) => (
          <RelatedCard key={summary.relation.name} {...{ record, summary }} onOpen={() => go(summary)} />
        ))}
      </div>
      {screen.isLoading && cards.length === 0 && <Skeleton h={10} w={220} my={14} />}
      <MissingPart record={record} what="Related records" error={failureOf(screen, 'related')} />
      <OtherLists
        title={cards.length > 0 ? 'Other related records' : 'Related records'}
        summaries={summaries.filter((summary) => !cards.includes(summary))}
        onOpen={go}
      />
    </div>
  );
}
