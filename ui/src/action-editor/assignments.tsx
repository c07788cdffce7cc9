import { IconPlus } from '@tabler/icons-react';
import { type ReactNode, useRef } from 'react';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { Dropdown } from '../kit/dropdown';
import { OptionList } from '../kit/option-list';
import { findProperty } from '../values/properties';
import { AssignmentRow, firstAssignment } from './assignment-row';
import { type Editing, withAssignment } from './draft';
import { settable } from './holders';

/** The fields that an action sets. */
export function Assignments({ resource, ...editing }: Editing & { readonly resource: Resource }): ReactNode {
  const resources = useResources();
  const { set } = editing.action;
  const free = settable(resource, resources).filter(({ name }) => !set.some(({ field }) => field === name));
  const add = (name: string): void =>
    editing.onChange({ set: [...set, firstAssignment(name, findProperty(resources, resource, [name]))] });
  const adder = useRef<HTMLDivElement>(null);
  const remove = (index: number): void => {
    adder.current?.querySelector('button')?.focus();
    editing.onChange(withAssignment(editing.action, index));
  };
  return (
    <>
      {set.length > 0 && (
        <ul className="assignments">
          {set.map((assignment, index) => (
            <AssignmentRow
              key={assignment.field}
              {...editing}
              {...{ resource, assignment, index }}
              onRemove={() => remove(index)}
            />
          ))}
        </ul>
      )}
      <div ref={adder}>
        <Dropdown
          width={320}
          label={
            <>
              <IconPlus />
              Set a field
            </>
          }
        >
          {(close) => (
            <OptionList
              placeholder="Find a field"
              options={free.map(({ name, label }) => ({
                id: name,
                label,
                onPick() {
                  close();
                  add(name);
                },
              }))}
            />
          )}
        </Dropdown>
      </div>
    </>
  );
}
