import { Button } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { useResources } from '../api/queries';
import { Page } from '../kit/page';
import { NotFound, NotLoaded } from '../kit/states';
import { useParameters } from '../routes/address';
import { counted } from '../values/numbers';
import { ANY, entriesOf } from './entries';
import { NewRoleDialog } from './new-role-dialog';
import { ORIGINS, type Role, rolePath, useRoles, usersPath } from './queries';
import { RoleEditor } from './role-editor';
import './staff.css';

function RoleRow({ role }: { readonly role: Role }): ReactNode {
  const { name, origin, users, problems } = role;
  const entries = entriesOf(new Map(Object.entries(role.permissions)), useResources()).filter(
    (entry) => entry.name !== ANY && entry.covers.length > 0,
  );
  const read = entries.filter(({ permission }) => permission.can.includes('read'));
  const written = read.filter(({ permission, covers }) =>
    (['create', 'update', 'delete'] as const).some(
      (right) => permission.can.includes(right) && covers[0]?.can.includes(right),
    ),
  );
  const words = `Reads ${read.length} of ${entries.length} resources, and changes ${written.length || 'none'}`;
  return (
    <tr>
      <td>
        <Link className="link" href={rolePath(name)}>
          {name}
        </Link>{' '}
        {problems.length > 0 && (
          <span className="badge" data-tone="red">
            Needs mending
          </span>
        )}
      </td>
      <td>{origin === 'built_in' ? 'Does everything' : words}</td>
      <td className="dim">{ORIGINS[origin] ?? 'Made here'}</td>
      <td className="figures" data-numeric>
        <Link className="link" href={usersPath(name)}>
          {counted(users, 'user')}
        </Link>
      </td>
    </tr>
  );
}

export function RolesScreen(): ReactNode {
  const wanted = useParameters().get('role');
  const { data, error, refetch } = useRoles();
  const [adding, setAdding] = useState(false);
  const role = data?.find(({ name }) => name === wanted);
  if (data && wanted !== null) return role ? <RoleEditor key={role.name} role={role} /> : <NotFound />;
  const add = (
    <Button h={28} leftSection={<IconPlus />} onClick={() => setAdding(true)}>
      New role
    </Button>
  );
  return (
    <Page title="Roles" actions={add}>
      {!data && <NotLoaded error={error} onRetry={refetch} />}
      {data && (
        <div className="staff">
          <table className="table" aria-label="Roles">
            <thead>
              <tr>
                <th scope="col">Role</th>
                <th scope="col">Rights</th>
                <th scope="col">Origin</th>
                <th scope="col" data-numeric>
                  Users
                </th>
              </tr>
            </thead>
            <tbody>
              {data.map((one) => (
                <RoleRow key={one.name} role={one} />
              ))}
            </tbody>
          </table>
        </div>
      )}
      {adding && <NewRoleDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
