import type { ReactNode } from 'react';
import { answerUnitFor, type Assignment, decodeKey, type ShownAssignment } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { RecordNames } from '../filters/record-picker';
import { valueWords } from '../filters/words';
import { useTimeZone } from '../session/time-zone';
import { choiceLabel } from '../values/choice';
import { findProperty, type Found } from '../values/properties';

type Constant = Exclude<Assignment['value'], undefined>;

/** A name is only a layout's word for a value, so the value stands beside it unless the name spells it. */
export function withStored(name: string, stored: string): string {
  return name === stored || name === choiceLabel(stored) ? name : `${name} (${stored})`;
}

export function constantWords(value: Constant, found: Found | undefined, zone: string): string {
  if (value === null) return 'nothing';
  if (found?.kind !== 'field') return `${found ? '#' : ''}${value}`;
  const { name, masked, format } = found.field;
  if (masked) return String(value);
  const words = valueWords(value, { property: name, operator: 'eq', values: [] }, found, zone);
  return format?.kind === 'labels' ? withStored(words, String(value)) : words;
}

/** The word between a field and its new value. "Assigned to" has it already. */
export const toAfter = (label: string): string => (/\sto$/i.test(label) ? '' : 'to');

/** A fixed value that an action sets. A related record is called by its name. */
export function AssignedValue({
  found,
  value,
}: {
  readonly found: Found | undefined;
  readonly value: Constant;
}): ReactNode {
  const zone = useTimeZone();
  if (found?.kind !== 'relation' || value === null || found.target.key.length > 1)
    return constantWords(value, found, zone);
  return <RecordNames resource={found.target} chosen={decodeKey(String(value)) ?? []} />;
}

interface Props {
  readonly resource: Resource;
  readonly sets: readonly ShownAssignment[];
  /** The email address of whoever asks for the action. */
  readonly email: string;
  readonly answerTo: (question: string, unit: string | undefined) => ReactNode;
}

/** What a simple action sets, a field on each line. */
export function SetsList({ resource, sets, email, answerTo }: Props): ReactNode {
  const resources = useResources();
  const sourceOf = ({ value, answer, user }: Assignment, found: Found | undefined): ReactNode => {
    if (value !== undefined) return <AssignedValue found={found} value={value} />;
    if (answer !== undefined) return answerTo(answer, found?.kind === 'field' ? answerUnitFor(found.field) : undefined);
    return user === undefined ? 'the time of the run' : user === 'email' ? email : `the ${user} of ${email}`;
  };
  return (
    <ul className="sets-list" aria-label="What it sets">
      {sets.map((assignment) => {
        const own = findProperty(resources, resource, [assignment.field]);
        const found = own?.kind === 'field' ? { ...own, field: { ...own.field, format: assignment.format } } : own;
        return (
          <li key={assignment.field}>
            {assignment.label} <span className="dim">{toAfter(assignment.label)}</span> {sourceOf(assignment, found)}
          </li>
        );
      })}
    </ul>
  );
}
