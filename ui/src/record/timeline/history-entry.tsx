import { IconArrowRight } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Timeline } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { type Column, columnOf } from '../../list/columns';
import { choiceLabel, namedChoice } from '../../values/choice';
import { Moment } from '../../values/moment';
import { relationHeldIn } from '../../values/properties';
import { textOf } from '../../values/value-view';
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
  readonly now: Values;
}

interface ReferenceProps {
  readonly field: Column;
  readonly relation: Column;
  readonly values: Values;
  readonly now: Values;
}

/** The log keeps only keys. The page has the name of the record that is referred to now, and reads no other. */
function Reference({ field, relation, values, now }: ReferenceProps): ReactNode {
  const held = field.found.kind === 'field' ? field.found.field : undefined;
  const id = held?.masked ? '' : textOf(values[field.property]);
  if (id && id === textOf(now[field.property]) && now[relation.property])
    return <FieldValue column={relation} values={now} />;
  const isBare = /^\d+$/.test(id) && namedChoice(id, held?.format) === undefined;
  return isBare ? `#${id}` : <FieldValue column={field} values={values} />;
}

export function HistoryEntry({ resource, entry, before, after, now }: Props): ReactNode {
  const resources = useResources();
  const { action, actor, reason, changes, occurred_at: at } = entry;
  const rows = changes.flatMap(({ field }) => {
    const column = columnOf(resources, resource, field);
    if (!column) return [];
    const name = relationHeldIn(resource, field)?.name;
    const relation = name === undefined ? undefined : columnOf(resources, resource, name);
    const show = (values: Values): ReactNode =>
      relation ? (
        <Reference field={column} {...{ relation, values, now }} />
      ) : (
        <FieldValue column={column} values={values} />
      );
    return (
      <div key={field}>
        <dt>{(relation ?? column).label}</dt>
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
