import { Checkbox } from '@mantine/core';
import type { ReactNode } from 'react';
import type { SimpleAction } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import { useEntries } from '../api/registry';
import { NotLoaded } from '../kit/states';
import { type Grants, type Place, type Power, type RoleEntry, standingOf } from './role-grants';

const WORDS = {
  actions: { title: 'May run it', nobody: 'Only administrators could run it.' },
  approve: { title: 'May approve it', nobody: 'Only administrators could approve it, and not their own requests.' },
} as const;

interface Props {
  readonly action: SimpleAction;
  readonly place: Place;
  readonly grants: Grants;
  readonly onChange: (grants: Grants) => void;
}

function RoleTicks({
  roles,
  power,
  action,
  place,
  grants,
  onChange,
}: Props & { readonly roles: readonly RoleEntry[]; readonly power: Power }): ReactNode {
  const resources = useResources();
  const rows = roles.map((role) => {
    const { has, fixed, followsDefault } = standingOf(role, power, place, resources);
    const checked = fixed ? has : (grants[power].get(role.name) ?? has);
    const note = followsDefault && checked !== has ? 'gets rights of its own here, copied from its default' : fixed;
    return { name: role.name, fixed, note, has, checked };
  });
  const tick = (name: string, on: boolean, has: boolean): void => {
    const next = new Map(grants[power]).set(name, on);
    if (on === has) next.delete(name);
    onChange({ ...grants, [power]: next });
  };
  return (
    <fieldset className="role-ticks">
      <legend>{WORDS[power].title}</legend>
      {rows.map(({ name, fixed, note, has, checked }) => (
        <Checkbox
          key={name}
          label={name}
          description={note}
          disabled={fixed !== undefined}
          checked={checked}
          onChange={({ target }) => tick(name, target.checked, has)}
        />
      ))}
      {!action.shortcut && !rows.some(({ checked }) => checked) && (
        <div className="note" data-tone="amber">
          {WORDS[power].nobody}
        </div>
      )}
    </fieldset>
  );
}

/** Who may run an action and who may approve it. For administrators. */
export function RoleFields(props: Props): ReactNode {
  const { data, error, refetch } = useEntries<RoleEntry['definition']>({ kind: 'roles' });
  if (!data) return <NotLoaded error={error} onRetry={refetch} />;
  const roles = data.filter(({ name }) => name !== 'admin') as RoleEntry[];
  return (
    <div className="question">
      {!props.action.shortcut && <RoleTicks {...props} roles={roles} power="actions" />}
      {props.action.approval && <RoleTicks {...props} roles={roles} power="approve" />}
    </div>
  );
}
