import { Button, Menu } from '@mantine/core';
import { IconAlertTriangle, IconCopy, IconInfoCircle } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../api/client';
import { refresh, useResources } from '../api/queries';
import { isFinished } from '../filters/tree';
import { FormDialog } from '../kit/form-dialog';
import { DeleteItem, MoreMenu } from '../kit/more-menu';
import { Page } from '../kit/page';
import { explain, Message } from '../kit/states';
import { toast } from '../kit/toasts';
import '../list/list.css';
import { SearchBox } from '../list/search-box';
import { counted } from '../values/numbers';
import { ANY, entriesOf, RIGHTS, withEverything } from './entries';
import { EntryRow } from './entry-row';
import { NewRoleDialog } from './new-role-dialog';
import { type Role, roleUrl, usersPath } from './queries';
import { useRoleDraft } from './role-draft';
import { useRoleSave } from './use-role-save';

const READ_ONLY = {
  built_in:
    'This role is built in. It may do everything, the audit log included, and it alone manages users and roles.',
  code: 'This role is declared in code, and changes there. You can make a copy of it.',
  api: undefined,
};

function RoleMenu({ role, onDeleted }: { readonly role: Role; readonly onDeleted: () => void }): ReactNode {
  const [dialog, setDialog] = useState<'copy' | 'delete'>();
  const close = (): void => setDialog(undefined);
  const remove = async (): Promise<void> => {
    await api('DELETE', roleUrl(role.name));
    onDeleted();
    toast('Role deleted');
    await refresh('staff');
  };
  return (
    <>
      <MoreMenu label={`Manage ${role.name}`}>
        <Menu.Item leftSection={<IconCopy />} onClick={() => setDialog('copy')}>
          Make a copy
        </Menu.Item>
        {role.editable && role.users > 0 && <Menu.Label>To delete it, first give its users another role.</Menu.Label>}
        {role.editable && role.users === 0 && <DeleteItem onClick={() => setDialog('delete')}>Delete role</DeleteItem>}
      </MoreMenu>
      {dialog === 'copy' && <NewRoleDialog model={role.name} onClose={close} />}
      {dialog === 'delete' && (
        <FormDialog title={`Delete “${role.name}”?`} action="Delete role" danger onSubmit={remove} onClose={close}>
          No user has it. This cannot be undone.
        </FormDialog>
      )}
    </>
  );
}

export function RoleEditor({ role }: { readonly role: Role }): ReactNode {
  const [here, navigate] = useLocation();
  const draft = useRoleDraft(role);
  const { changes, permissions, discard } = draft;
  const { save, set } = useRoleSave(role, draft);
  const [search, setSearch] = useState('');
  const entries = entriesOf(permissions, useResources()).filter(
    ({ name, label }) => name === ANY || `${label} ${name}`.toLowerCase().includes(search.trim().toLowerCase()),
  );
  // Leaving a half-written condition out would widen the scope.
  const ready = [...changes.values()].every((permission) => !permission?.scope || isFinished(permission.scope));
  const faults =
    save.error && changes.size > 0
      ? [explain(save.error)]
      : role.problems.map(({ detail }) => `${detail} That resource is closed until the role is mended.`);
  const leave = (): void => {
    discard();
    navigate(here, { replace: true });
  };
  return (
    <Page
      title={role.name}
      parent={{ label: 'Roles', href: here }}
      status={
        <Link className="link dim" href={usersPath(role.name)}>
          {counted(role.users, 'user')}
        </Link>
      }
      actions={
        <>
          {changes.size > 0 && (
            <button type="button" className="quiet" onClick={discard}>
              Discard changes
            </button>
          )}
          {role.editable && (
            <Button
              h={28}
              disabled={changes.size === 0 || !ready}
              loading={save.isPending}
              onClick={() => save.mutate()}
            >
              Save role
            </Button>
          )}
          <RoleMenu role={role} onDeleted={leave} />
        </>
      }
    >
      {READ_ONLY[role.origin] && (
        <div className="note notice" data-tone="plain">
          <IconInfoCircle />
          {READ_ONLY[role.origin]}
        </div>
      )}
      {faults.map((fault) => (
        <div key={fault} className="note notice" data-tone="red" role="alert">
          <IconAlertTriangle />
          <span>
            <Message text={fault} />
          </span>
        </div>
      ))}
      <div className="toolbar">
        <SearchBox value={search} onChange={setSearch} />
        <span className="dim clip">Open a resource for its scope, fields and actions.</span>
      </div>
      <div className="staff" inert={save.isPending}>
        <table className="table rights" aria-label="Rights">
          <thead>
            <tr>
              <th scope="col">Resource</th>
              {RIGHTS.map(([right, words]) => (
                <th key={right} scope="col" className="right">
                  {words}
                </th>
              ))}
              <th scope="col">Rules</th>
            </tr>
          </thead>
          {entries.map((entry) => (
            <EntryRow
              key={entry.name}
              entry={role.origin === 'built_in' ? withEverything(entry, permissions) : entry}
              changed={changes.has(entry.name)}
              hasDefault={permissions.has(ANY)}
              onChange={role.editable ? (permission) => set(entry.name, permission) : undefined}
            />
          ))}
        </table>
      </div>
    </Page>
  );
}
