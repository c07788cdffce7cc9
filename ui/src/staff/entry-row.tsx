import { Checkbox } from '@mantine/core';
import { IconChevronDown, IconChevronRight } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import type { Permission } from '../../../src/ui-contract';
import { isFinished } from '../filters/tree';
import { ANY, type Entry, followsAny, RIGHTS, withRight } from './entries';
import { EntryDetails } from './entry-details';

interface Props {
  readonly entry: Entry;
  readonly changed: boolean;
  /** Whether the role has a `*` entry. */
  readonly hasDefault: boolean;
  /** Null takes the entry out. Nothing for a role that cannot be changed here. */
  readonly onChange: ((permission: Permission | null) => void) | undefined;
}

function summaryOf({ scope, hidden, masked, locked, actions, approve, manage }: Permission): string[] {
  const some = (verb: string, names?: readonly string[]): string | false =>
    Boolean(names?.length) && `${verb} ${names?.includes(ANY) ? 'all' : names?.length}`;
  return [
    scope && 'Scoped',
    some('Hides', hidden),
    some('Masks', masked),
    some('Locks', locked),
    some('Runs', actions),
    some('Approves', approve),
    manage?.length && `Manages ${manage.join(', ')}`,
  ].flatMap((words) => words || []);
}

export function EntryRow({ entry, changed, hasDefault, onChange }: Props): ReactNode {
  const { name, label, covers, permission, own, parent } = entry;
  const [expanded, setExpanded] = useState(false);
  const readable = permission.can.includes('read');
  const gone = name !== ANY && covers.length === 0;
  const couldFollow = parent !== undefined || (hasDefault && followsAny(name) && !gone);
  const open = expanded && readable && !gone;
  const hint = name === ANY && 'Unless set below';
  const unfinished = changed && permission.scope !== undefined && !isFinished(permission.scope);
  return (
    <tbody
      aria-label={label}
      data-inherited={(!own && couldFollow) || undefined}
      data-default={name === ANY || undefined}
    >
      <tr>
        <th scope="row">
          <button
            type="button"
            className="quiet"
            aria-expanded={open}
            disabled={!readable || gone}
            onClick={() => setExpanded(!open)}
          >
            {open ? <IconChevronDown /> : <IconChevronRight />}
            <span className="clip">{label}</span>
          </button>
          {changed && <span className="dot" data-tone="amber" role="img" aria-label="Changed" />}
        </th>
        {RIGHTS.map(([right, words]) => (
          <td key={right} className="right">
            {(name === ANY || covers[0]?.can.includes(right) || (own && permission.can.includes(right))) && (
              <Checkbox
                aria-label={`${words}: ${label}`}
                variant={own ? 'filled' : 'outline'}
                checked={permission.can.includes(right)}
                aria-disabled={!onChange}
                onChange={({ target }) => onChange?.(withRight(permission, right, target.checked))}
              />
            )}
          </td>
        ))}
        <td className="limits">
          <div>
            <span className="grow clip dim">
              {unfinished ? (
                <span className="badge" data-tone="amber">
                  Unfinished scope
                </span>
              ) : gone ? (
                'This resource has gone'
              ) : !own && couldFollow ? (
                `As ${parent?.label ?? 'the default'}`
              ) : readable ? (
                summaryOf(permission).join(' · ') || hint
              ) : (
                hint
              )}
            </span>
            {onChange && own && (couldFollow || gone || name === ANY) && (
              <button type="button" className="quiet" onClick={() => onChange(null)}>
                {parent ? `Follow ${parent.label}` : couldFollow ? 'Use the default' : 'Remove'}
              </button>
            )}
          </div>
        </td>
      </tr>
      {open && (
        <tr className="entry-details">
          <td colSpan={RIGHTS.length + 2}>
            <EntryDetails entry={entry} onChange={onChange} />
          </td>
        </tr>
      )}
    </tbody>
  );
}
