import { Button, NativeSelect, VisuallyHidden } from '@mantine/core';
import { IconPlus, IconUsers } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import '../filters/filters.css';
import { Page } from '../kit/page';
import { EmptyState, NotLoaded } from '../kit/states';
import { SearchBox } from '../list/search-box';
import { useParameters } from '../routes/address';
import { attributesLacking, attributeWords } from './attributes';
import { MemberMenu } from './member-menu';
import { type Member, ORIGINS, type Role, rolePath, useRoles, useUsers } from './queries';
import './staff.css';
import { UserDialog } from './user-dialog';

function UserRow({ user, role }: { readonly user: Member; readonly role: Role | undefined }): ReactNode {
  const lacking = attributesLacking(user, role);
  const [tone, state] = user.disabled
    ? ['red', 'Disabled']
    : user.has_password || user.origin === 'host' || user.origin === 'oidc'
      ? ['green', 'Active']
      : ['plain', 'No password'];
  return (
    <tr>
      <td title={user.email}>{user.email}</td>
      <td>
        {role ? (
          <Link className="link" href={rolePath(role.name)}>
            {role.name}
          </Link>
        ) : (
          user.role
        )}
      </td>
      <td title={attributeWords(user)}>
        {lacking.length > 0 && (
          <span className="badge" data-tone="amber" title="The role’s scopes read it, so they match no rows">
            Lacks {lacking.join(', ')}
          </span>
        )}{' '}
        {attributeWords(user)}
      </td>
      <td>
        <span className="inline">
          <span className="dot" data-tone={tone} />
          {state}
        </span>
      </td>
      <td className="dim">{ORIGINS[user.origin] ?? 'Made here'}</td>
      <td data-numeric>
        <MemberMenu user={user} />
      </td>
    </tr>
  );
}

export function UsersScreen(): ReactNode {
  const [here, navigate] = useLocation();
  const parameters = useParameters();
  const { data, error, refetch } = useUsers();
  const roles = useRoles().data ?? [];
  const [adding, setAdding] = useState(false);
  const asked = { search: parameters.get('search') ?? '', role: parameters.get('role') ?? '' };
  const change = (changes: Partial<typeof asked>): void => {
    const given = Object.entries({ ...asked, ...changes }).filter(([, value]) => value);
    navigate(`${here}?${new URLSearchParams(given).toString()}`, { replace: true });
  };
  const users = data?.filter(
    (user) =>
      [user.role, ''].includes(asked.role) &&
      `${user.email} ${attributeWords(user)}`.toLowerCase().includes(asked.search.trim().toLowerCase()),
  );
  const clear = (
    <Button component={Link} href={here} variant="default">
      Show everyone
    </Button>
  );
  return (
    <Page
      title="Users"
      status={users && <span className="dim figures">{users.length}</span>}
      actions={
        <Button h={28} leftSection={<IconPlus />} onClick={() => setAdding(true)}>
          New user
        </Button>
      }
    >
      <div className="toolbar">
        <SearchBox value={asked.search} onChange={(search) => change({ search })} />
        <NativeSelect
          size="xs"
          aria-label="Show one role"
          data={['', ...roles.map(({ name }) => name)].map((value) => ({ value, label: value || 'Every role' }))}
          value={asked.role}
          onChange={({ target }) => change({ role: target.value })}
        />
      </div>
      {users?.length ? (
        <div className="staff">
          <table className="table" aria-label="Users">
            <thead>
              <tr>
                {['Email', 'Role', 'Attributes', 'State', 'Origin'].map((heading) => (
                  <th key={heading} scope="col">
                    {heading}
                  </th>
                ))}
                <th scope="col">
                  <VisuallyHidden>Actions</VisuallyHidden>
                </th>
              </tr>
            </thead>
            <tbody>
              {users.map((user) => (
                <UserRow key={user.id} user={user} role={roles.find(({ name }) => name === user.role)} />
              ))}
            </tbody>
          </table>
        </div>
      ) : users ? (
        <EmptyState icon={IconUsers} title="No user matches" actions={clear} />
      ) : (
        <NotLoaded error={error} onRetry={refetch} />
      )}
      {adding && <UserDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
