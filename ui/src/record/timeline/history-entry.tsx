import { IconArrowRight } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Timeline } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { columnOf } from '../../list/columns';
import { choiceLabel } from '../../values/choice';
import { Moment } from '../../values/moment';
import { FieldValue } from '../fields/field-value';
import type { Values } from '../state/use-record';

type Entry = Extract<Timeline['data'][number], { kind: 'event' }>;

const DEEDS: Readonly<Record<string, string>> = {
  'record.create': 'created the record',
  'record.update': 'changed the record',
  'record.delete': 'deleted the record',
  'record.reveal': 'revealed',
  'record.link': 'linked a record in',
  'record.unlink': 'unlinked a record from',
  'action.run': 'ran',
  'action.start': 'started',
  'action.cancel': 'cancelled',
  'approval.request': 'asked for approval to run',
  'approval.approve': 'approved',
  'approval.reject': 'rejected',
  'approval.cancel': 'withdrew the request to run',
  'approval.expire': 'let the request expire for',
};

function deedOf({ action, name }: Entry, { fields, relations }: Resource): string {
  const deed = DEEDS[action] ?? action;
  if (name === null) return deed;
  const member = /reveal$|link$/.test(action) && [...fields, ...relations].find((other) => other.name === name);
  const label = member ? member.label : choiceLabel(name.replaceAll('-', '_'));
  return deed.endsWith('the record') ? `${deed} through ${label}` : `${deed} ${label}`;
}

interface Props {
  readonly resource: Resource;
  readonly entry: Entry;
  /** The record on each side of the entry, as far as is known. */
  readonly before: Values;
  readonly after: Values;
}

export function HistoryEntry({ resource, entry, before, after }: Props): ReactNode {
  const resources = useResources();
  const { action, actor, reason, changes, occurred_at: at } = entry;
  const rows = changes.flatMap(({ field }) => {
    const column = columnOf(resources, resource, field);
    if (!column) return [];
    const show = (values: Values): ReactNode => <FieldValue column={column} values={values} />;
    return (
      <div key={field}>
        <dt>{column.label}</dt>
        <dd>
          {action !== 'record.create' && (
            <>
              <del className="value">{show(before)}</del>
              <IconArrowRight className="dim" role="img" aria-label="became" />
            </>
          )}
          <ins className="value">{show(after)}</ins>
        </dd>
      </div>
    );
  });
  return (
    <li>
      <header>
        <span>
          <b>{actor ?? 'Backroom'}</b> {deedOf(entry, resource)}
        </span>
        <Moment at={at} />
      </header>
      {reason && <q className="value">{reason}</q>}
      {rows.length > 0 &&
        (action === 'record.create' ? (
          <details>
            <summary>Its first values</summary>
            <dl>{rows}</dl>
          </details>
        ) : (
          <dl>{rows}</dl>
        ))}
    </li>
  );
}
