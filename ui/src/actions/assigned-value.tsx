import type { ReactNode } from 'react';
import { answerUnitFor, type Assignment, decodeKey } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { RecordNames } from '../filters/record-picker';
import { valueWords } from '../filters/words';
import { useTimeZone } from '../session/time-zone';
import { findProperty, type Found, labelOf } from '../values/properties';

type Constant = Exclude<Assignment['value'], undefined>;

export function constantWords(value: Constant, found: Found | undefined, zone: string): string {
  if (value === null) return 'nothing';
  if (found?.kind !== 'field') return `${found ? '#' : ''}${value}`;
  if (found.field.masked) return String(value);
  return valueWords(value, { property: found.field.name, operator: 'eq', values: [] }, found, zone);
}

/** The word between a field and its new value. "Assigned to" has it already. */
export const toAfter = (label: string): string => (/\sto$/i.test(label) ? '' : 'to');

/** A fixed value that an action sets. A related record is called by its name. */
export function AssignedValue({
  resource,
  field,
  value,
}: {
  readonly resource: Resource;
  readonly field: string;
  readonly value: Constant;
}): ReactNode {
  const [found, zone] = [findProperty(useResources(), resource, [field]), useTimeZone()];
  if (found?.kind !== 'relation' || value === null || found.target.key.length > 1)
    return constantWords(value, found, zone);
  return <RecordNames resource={found.target} chosen={decodeKey(String(value)) ?? []} />;
}

interface Props {
  readonly resource: Resource;
  readonly sets: readonly Assignment[];
  /** The email address of whoever asks for the action. */
  readonly email: string;
  readonly answerTo: (question: string, unit: string | undefined) => ReactNode;
}

/** What a simple action sets, a field on each line. */
export function SetsList({ resource, sets, email, answerTo }: Props): ReactNode {
  const resources = useResources();
  const sourceOf = ({ field, value, answer, user }: Assignment, found: Found | undefined): ReactNode => {
    if (value !== undefined) return <AssignedValue resource={resource} field={field} value={value} />;
    if (answer !== undefined) return answerTo(answer, found?.kind === 'field' ? answerUnitFor(found.field) : undefined);
    return user === undefined ? 'the time of the run' : user === 'email' ? email : `the ${user} of ${email}`;
  };
  return (
    <ul className="sets-list" aria-label="What it sets">
      {sets.map((assignment) => {
        const found = findProperty(resources, resource, [assignment.field]);
        const label = found ? labelOf(found) : assignment.field;
        return (
          <li key={assignment.field}>
            {label} <span className="dim">{toAfter(label)}</span> {sourceOf(assignment, found)}
          </li>
        );
      })}
    </ul>
  );
}
