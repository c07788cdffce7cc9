import { Checkbox } from '@mantine/core';
import type { ReactNode } from 'react';
import { useResources } from '../api/queries';
import { FilterBuilder } from '../filters/filter-builder';
import { NO_FILTER } from '../filters/tree';
import { filterWords } from '../filters/words';
import { useTimeZone } from '../session/time-zone';
import { OWN_ATTRIBUTES } from '../session/user';
import { ANY, MANAGED, scopeSubject, toggled } from './entries';
import { EntryFields, type EntryProps } from './entry-fields';
import { useUsers } from './queries';

function Scope({ entry, onChange }: EntryProps): ReactNode {
  const resources = useResources();
  const zone = useTimeZone();
  const inUse = useUsers().data?.flatMap(({ attributes }) => Object.keys(attributes)) ?? [];
  const { permission } = entry;
  const resource = scopeSubject(entry);
  if (!resource) return <span className="dim">It covers no resource</span>;
  if (!onChange)
    return permission.scope ? (
      filterWords(permission.scope, resource, resources, zone)
    ) : (
      <span className="dim">Every row</span>
    );
  return (
    <FilterBuilder
      resource={resource}
      value={permission.scope ?? NO_FILTER}
      onChange={(scope) => onChange({ ...permission, scope: scope.expressions.length > 0 ? scope : undefined })}
      userAttributes={[...new Set([...inUse, ...OWN_ATTRIBUTES])]}
    />
  );
}

function Actions({ entry, list, onChange }: EntryProps & { readonly list: 'actions' | 'approve' }): ReactNode {
  const { permission, covers } = entry;
  const names = permission[list] ?? [];
  const offered = covers
    .flatMap(({ actions }) => actions)
    .filter((action) => (list === 'actions' ? !action.shortcut : action.approval));
  // A name that no action has any more is listed too, so that it can be taken out.
  const labels = new Map([
    [ANY, 'All, future ones too'],
    ...names.filter((name) => name !== ANY).map((name) => [name, name] as const),
    ...offered.map(({ name, label }) => [name, label] as const),
  ]);
  const order = [...new Set([ANY, ...offered.map(({ name }) => name), ...names])];
  return (
    <div className="entry-chips entry-ticks">
      {order.map((name) => (
        <Checkbox
          key={name}
          label={labels.get(name)}
          checked={names.includes(name) || names.includes(ANY)}
          disabled={!onChange || (name !== ANY && names.includes(ANY))}
          onChange={({ target }) => onChange?.({ ...permission, [list]: toggled(names, name, target.checked) })}
        />
      ))}
    </div>
  );
}

function Manages({ entry: { permission }, onChange }: EntryProps): ReactNode {
  return (
    <div className="entry-chips entry-ticks">
      {[...MANAGED].map(([name, label]) => (
        <Checkbox
          key={name}
          label={label}
          checked={permission.manage?.includes(name) ?? false}
          disabled={!onChange}
          onChange={({ target }) =>
            onChange?.({ ...permission, manage: toggled(permission.manage, name, target.checked) })
          }
        />
      ))}
    </div>
  );
}

/** What an entry says beyond its rights. */
export function EntryDetails(props: EntryProps): ReactNode {
  const part = (name: string, purpose: string, content: ReactNode): ReactNode => (
    <div className="entry-part" role="group" aria-label={name}>
      <div>
        {name}
        <small className="dim">{purpose}</small>
      </div>
      <div>{content}</div>
    </div>
  );
  return (
    <>
      {part('Scope', 'Other rows do not exist', <Scope {...props} />)}
      {part('Hidden', 'Fields that do not exist', <EntryFields {...props} list="hidden" />)}
      {part('Masked', 'Shown as •••• 4821', <EntryFields {...props} list="masked" />)}
      {part('Locked', 'Changed only by actions', <EntryFields {...props} list="locked" />)}
      {part('May run', 'Actions', <Actions {...props} list="actions" />)}
      {part('May approve', 'Requests from others', <Actions {...props} list="approve" />)}
      {part('May manage', 'For everyone', <Manages {...props} />)}
    </>
  );
}
