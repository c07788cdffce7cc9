import { ActionIcon, Autocomplete, NativeSelect } from '@mantine/core';
import { IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { type Assignment, storedUnitOf, convertingFormat } from '../../../src/ui-contract';
import { toAfter } from '../actions/assigned-value';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { RelationInput } from '../forms/relation-input';
import { isAdmin, useUser } from '../session/user';
import { useUsers } from '../staff/queries';
import { findProperty, type Found, labelOf } from '../values/properties';
import { isUnscaled } from '../values/quantities';
import { hasTypedStates } from '../values/suggestions';
import { type Editing, newQuestion, withAssignment } from './draft';
import { offeredBy, onlyEmptied } from './holders';
import { StateInput } from './state-input';
import { TypedInput } from './typed-input';

const SOURCES = {
  value: 'a fixed value',
  answer: 'an answer in the form',
  now: 'the time of the run',
  email: 'the user’s email',
  attribute: 'an attribute of the user',
  empty: 'nothing (empty it)',
} as const;

type Source = keyof typeof SOURCES;

function sourceWords(source: Source, found: Found): string {
  return source === 'attribute' && found.kind === 'relation' ? 'the user’s own record' : SOURCES[source];
}

function sourceOf({ value, answer, user, now }: Assignment): Source {
  if (user !== undefined) return user === 'email' ? 'email' : 'attribute';
  return answer !== undefined ? 'answer' : now ? 'now' : value === null ? 'empty' : 'value';
}

function sourcesFor(found: Found): Source[] {
  const field = found.kind === 'field' ? found.field : undefined;
  const via = found.kind === 'relation' ? found.relation.via : [];
  const isNullable = field?.nullable ?? found.owner.fields.some(({ name, nullable }) => nullable && via.includes(name));
  const isTime = field?.type === 'timestamp' || field?.type === 'date';
  const filling: (Source | false)[] = [
    'value',
    'answer',
    isTime ? 'now' : field?.type === 'text' && 'email',
    !isTime && 'attribute',
  ];
  return [...(field && onlyEmptied(field) ? [] : filling), isNullable && ('empty' as const)].flatMap(
    (one) => one || [],
  );
}

/** What a field that was just chosen is set to. */
export function firstAssignment(field: string, found: Found | undefined): Assignment {
  const sources = found ? sourcesFor(found) : [];
  return sources.includes('now') ? { field, now: true } : { field, value: sources[0] === 'empty' ? null : undefined };
}

interface ValueProps {
  readonly found: Found;
  readonly assignment: Assignment;
  readonly onChange: (assignment: Assignment) => void;
}

function ConstantInput({ found, assignment: { field, value }, onChange }: ValueProps): ReactNode {
  const label = `Value for ${labelOf(found)}`;
  const set = (next: Assignment['value']): void => onChange({ field, value: next ?? undefined });
  if (found.kind === 'relation') {
    const key = value === undefined ? null : String(value);
    return (
      <RelationInput hideLabel label={label} target={found.target} value={key} placeholder="Choose…" onChange={set} />
    );
  }
  if (found.kind !== 'field') return null;
  if (hasTypedStates(found.field)) {
    const state = value === undefined ? undefined : String(value);
    return <StateInput resource={found.owner.name} field={found.field} label={label} value={state} onChange={set} />;
  }
  // One constant serves records in every currency, so it cannot be typed in any of them.
  const stored = isUnscaled(found.field.format, undefined) ? convertingFormat(found.field) : undefined;
  const spec = { ...found.field, label, nullable: false, required: false, ...(stored && { format: undefined }) };
  return <TypedInput hideLabel spec={spec} unit={stored && storedUnitOf(stored)} value={value} onChange={set} />;
}

function AttributeInput({ found, assignment: { field, user = '' }, onChange }: ValueProps): ReactNode {
  const me = useUser();
  const users = useUsers(isAdmin(me)).data ?? [me];
  return (
    <Autocomplete
      className="field-input"
      aria-label={`Attribute for ${labelOf(found)}`}
      placeholder={found.kind === 'relation' ? 'The attribute with its ID' : 'Its name, such as region'}
      data={[...new Set(users.flatMap(({ attributes }) => Object.keys(attributes)))]}
      maxLength={100}
      value={user}
      onChange={(next) => onChange({ field, user: next })}
    />
  );
}

interface Props extends Editing {
  readonly resource: Resource;
  readonly assignment: Assignment;
  readonly index: number;
  readonly onRemove: () => void;
}

/** One field, and where its value comes from. */
export function AssignmentRow({ resource, action, assignment, index, onChange, onRemove }: Props): ReactNode {
  const { field } = assignment;
  const found = findProperty(useResources(), resource, [field]);
  const [label, source] = [found ? labelOf(found) : field, sourceOf(assignment)];
  const replace = (next: Assignment): void => onChange(withAssignment(action, index, next));
  const choose = (next: Source): void => {
    if (next === 'answer') {
      // The choices are written down, so that a state which is added later does not become one by itself.
      const question = { ...newQuestion(action, label), choices: offeredBy(found) };
      const { set, form = [] } = withAssignment(action, index, { field, answer: question.name });
      onChange({ set, form: [...form, question] });
      return;
    }
    const parts = {
      value: {},
      now: { now: true },
      email: { user: 'email' },
      attribute: { user: '' },
      empty: { value: null },
    } as const;
    replace({ field, ...parts[next] });
  };
  return (
    <li className="assignment">
      <span className="assignment-field">
        {label} <span className="dim">{toAfter(label)}</span>
      </span>
      {found ? (
        <NativeSelect
          className="field-input"
          aria-label={`Set ${label} to`}
          data={[...new Set([...sourcesFor(found), source])].map((value) => ({
            value,
            label: sourceWords(value, found),
          }))}
          value={source}
          onChange={({ target }) => choose(target.value as Source)}
        />
      ) : (
        <span className="badge" data-tone="red">
          No longer exists
        </span>
      )}
      <div className="assignment-value">
        {found && source === 'value' && <ConstantInput found={found} assignment={assignment} onChange={replace} />}
        {found && source === 'attribute' && <AttributeInput found={found} assignment={assignment} onChange={replace} />}
      </div>
      <ActionIcon aria-label={`Do not set ${label}`} title="Remove" onClick={onRemove}>
        <IconX />
      </ActionIcon>
      {found?.kind === 'relation' && source === 'attribute' && (
        <span className="assignment-hint dim">
          Backroom has to be told which record of {found.target.label} is whose. Under Manage › Users, an administrator
          gives each person an attribute, such as staff_id, that holds their record’s ID. Name that attribute here.
        </span>
      )}
    </li>
  );
}
