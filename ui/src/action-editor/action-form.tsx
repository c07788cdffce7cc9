import { Checkbox, Radio, TextInput } from '@mantine/core';
import { type ReactNode, useId } from 'react';
import type { Resource } from '../api/types';
import { FilterBuilder } from '../filters/filter-builder';
import { NO_FILTER } from '../filters/tree';
import { isAdmin, OWN_ATTRIBUTES, useUser } from '../session/user';
import { ApprovalFields } from './approval-fields';
import { Assignments } from './assignments';
import type { Draft, Editing } from './draft';
import { Questions } from './questions';
import { RoleFields } from './role-fields';

const SHORTCUT =
  'It is a shortcut: it does only what the person who runs it could do by hand, and everyone who could is offered it. Those who manage these actions can change it, and approve it.';

function Part({ title, children }: { readonly title: string; readonly children: ReactNode }): ReactNode {
  const id = useId();
  return (
    <section aria-labelledby={id}>
      <h2 id={id} className="section-title">
        {title}
      </h2>
      <div className="action-fields">{children}</div>
    </section>
  );
}

interface Props {
  readonly resource: Resource;
  readonly draft: Draft;
  /** The action's name, or the one that it will get. */
  readonly name: string;
  readonly onChange: (draft: Draft) => void;
}

export function ActionForm({ resource, draft, name, onChange }: Props): ReactNode {
  const { action, grants } = draft;
  const change: Editing['onChange'] = (parts) => onChange({ ...draft, action: { ...action, ...parts } });
  const editing = { resource, action, onChange: change };
  const most = action.max_records;
  return (
    <div>
      <div className="action-fields">
        <TextInput
          className="field-input"
          label="Name"
          placeholder="The words on its button, such as Freeze"
          maxLength={100}
          autoFocus={!draft.base}
          value={action.label ?? ''}
          onChange={({ target }) => change({ label: target.value })}
        />
        <TextInput
          className="field-input"
          label="Description"
          placeholder="Optional"
          maxLength={1000}
          value={action.description ?? ''}
          onChange={({ target }) => change({ description: target.value })}
        />
      </div>
      <Part title="What it sets">
        <Assignments {...editing} />
      </Part>
      <Part title="What it asks">
        <Questions {...editing} />
      </Part>
      <Part title="Which records it applies to">
        <div className="card">
          <FilterBuilder
            resource={resource}
            value={action.when ?? NO_FILTER}
            userAttributes={OWN_ATTRIBUTES}
            onChange={(when) => change({ when })}
          />
        </div>
        <Checkbox
          label={most && most > 1 ? `At most ${most} records at a time` : 'Only one record at a time'}
          checked={most !== undefined}
          onChange={({ target }) => change({ max_records: target.checked ? 1 : undefined })}
        />
        <Checkbox
          label="Warn that it cannot be undone"
          checked={action.dangerous ?? false}
          onChange={({ target }) => change({ dangerous: target.checked || undefined })}
        />
      </Part>
      <Part title="Approval">
        <ApprovalFields {...editing} />
      </Part>
      <Part title="Who may use it">
        {isAdmin(useUser()) ? (
          <>
            <Radio.Group
              aria-label="Who may use it"
              value={action.shortcut ? 'shortcut' : 'roles'}
              onChange={(next) => change({ shortcut: next === 'shortcut' || undefined })}
            >
              <div className="action-fields">
                <Radio
                  value="roles"
                  label="The roles that I choose"
                  description="It can set fields that they cannot edit, such as locked ones. Only administrators can change it."
                />
                <Radio value="shortcut" label="Everyone who could make the change by hand" description={SHORTCUT} />
              </div>
            </Radio.Group>
            <RoleFields
              action={action}
              place={{ resource: resource.name, name }}
              grants={grants}
              onChange={(next) => onChange({ ...draft, grants: next })}
            />
          </>
        ) : (
          <span>{SHORTCUT} An administrator can turn it into one that sets locked fields.</span>
        )}
      </Part>
    </div>
  );
}
