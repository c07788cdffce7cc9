import { Tabs } from '@mantine/core';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { RelatedList as Related } from '../../../src/ui-contract';
import { useCount, useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { NotLoaded } from '../kit/states';
import { useParameters } from '../routes/address';
import { recordPath } from '../routes/paths';
import { formatCompact } from '../values/numbers';
import { RecordHistory } from './history';
import { RelatedList } from './related/related-list';
import { type RecordRef, usePart } from './state/use-record';

/** Each count is a query, and a table that everything refers to has dozens of relations. */
const MOST_COUNTED = 8;

function Size({ target, related }: { readonly target: string; readonly related: Related }): ReactNode {
  const { data } = useCount(target, { filter_group: related.filter_group });
  if (!data) return null;
  return (
    <span className="dim figures"> {formatCompact(related.complete ? data : { ...data, accuracy: 'at_least' })}</span>
  );
}

/** A table that only pairs keys says nothing that the relation through it does not say better. */
function isBareJoin(table: Resource, { name, relations }: Resource): boolean {
  const ends = table.relations.flatMap(({ held_by, target }) => (held_by === 'self' ? target : []));
  const other = ends[0] === name ? ends[1] : ends[0];
  return (
    ends.length === 2 &&
    table.fields.every((field) => table.relations.some(({ via }) => via.includes(field.name))) &&
    relations.some(({ held_by, target }) => held_by === 'join_table' && target === other)
  );
}

/** The related lists and the history. The open tab is in the URL, with its filter, sort and page. */
export function RecordTabs({ record, title }: { readonly record: RecordRef; readonly title: string }): ReactNode {
  const [, navigate] = useLocation();
  const resources = useResources();
  const parameters = useParameters();
  const { data: lists, error, refetch } = usePart<Related>(record, 'related');
  const tabs = record.resource.relations.flatMap((relation) => {
    const target = relation.kind === 'many' && resources.get(relation.target);
    const related = lists?.find((list) => list.relation === relation.name);
    const value = new URLSearchParams({ related: relation.name }).toString();
    return target && !isBareJoin(target, record.resource) && (related || !lists)
      ? { value, relation, target, related }
      : [];
  });
  const wanted = tabs.find(({ relation }) => relation.name === parameters.get('related'));
  const open = parameters.get('tab') === 'history' ? undefined : (wanted ?? tabs[0]);
  const value = open?.value ?? 'tab=history';
  const go = (...search: string[]): void =>
    navigate(`${recordPath(record.resource.name, record.key)}?${search.filter(Boolean).join('&')}`, {
      replace: true,
      state: history.state as unknown,
    });
  const waiting = <NotLoaded error={error} onRetry={refetch} />;
  return (
    <Tabs className="record-tabs" value={value} onChange={(next) => go(next ?? '')}>
      <Tabs.List aria-label="Related records and history">
        {tabs.map((tab, index) => (
          <Tabs.Tab key={tab.value} value={tab.value}>
            {tab.relation.label}
            {tab.related && index < MOST_COUNTED && <Size target={tab.target.name} related={tab.related} />}
          </Tabs.Tab>
        ))}
        <Tabs.Tab value="tab=history">History</Tabs.Tab>
      </Tabs.List>
      <Tabs.Panel key={value} value={value}>
        {!open && <RecordHistory record={record} />}
        {open && !open.related && waiting}
        {open?.related && (
          <RelatedList
            tie={{ record, title, relation: open.relation, target: open.target, related: open.related }}
            parameters={parameters}
            onChange={(search) => go(value, search)}
          />
        )}
      </Tabs.Panel>
    </Tabs>
  );
}
