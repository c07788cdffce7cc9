import { Menu } from '@mantine/core';
import {
  IconBuilding,
  IconDevices,
  IconHistory,
  IconKey,
  IconPencil,
  IconTrash,
  IconUserCheck,
  IconUserOff,
} from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { api, fetchAll } from '../api/client';
import { refresh } from '../api/queries';
import { SERVED } from '../browser/served';
import { FormDialog } from '../kit/form-dialog';
import { MoreMenu } from '../kit/more-menu';
import { NotLoaded } from '../kit/states';
import { toast } from '../kit/toasts';
import { auditPath } from '../routes/audit-path';
import { useUser } from '../session/user';
import { PasswordField } from './password-field';
import type { Member } from './queries';
import { type Token, TokenTable } from './token-table';
import { UserDialog } from './user-dialog';

interface Props {
  readonly user: Member;
  readonly onClose: () => void;
}

async function send(method: 'POST' | 'PATCH' | 'DELETE', path: string, news: string, body?: object): Promise<void> {
  await api(method, `/users/${path}`, { body });
  toast(news);
  await refresh('staff', 'tokens');
}

function PasswordDialog({ user: { id, email }, onClose }: Props): ReactNode {
  const [password, setPassword] = useState('');
  const save = (): Promise<void> => send('PATCH', id, 'Password set', { password });
  return (
    <FormDialog title={`Reset the password of ${email}`} action="Set password" onSubmit={save} onClose={onClose}>
      <PasswordField label="New password" required value={password} onChange={setPassword} />
      <span className="dim">This ends their sessions, and revokes their API tokens.</span>
    </FormDialog>
  );
}

function TokensDialog({ user: { id, email }, onClose }: Props): ReactNode {
  const url = `/users/${id}/tokens`;
  const { data, error, refetch, dataUpdatedAt } = useQuery({
    queryKey: ['tokens', id],
    queryFn: () => fetchAll<Token>(url),
    staleTime: 0,
  });
  return (
    <FormDialog
      title={`Sessions and API tokens of ${email}`}
      action="Revoke all"
      danger
      width={760}
      disabled={!data?.length}
      onSubmit={() => send('DELETE', `${id}/tokens`, 'Signed out everywhere')}
      onClose={onClose}
    >
      {data ? (
        <TokenTable label="sessions or API tokens" tokens={data} url={url} now={dataUpdatedAt} />
      ) : (
        <NotLoaded error={error} onRetry={refetch} />
      )}
    </FormDialog>
  );
}

function HandOverDialog({ user: { id, email }, onClose }: Props): ReactNode {
  const handOver = (): Promise<void> => send('POST', `${id}/hand-over`, 'Account handed over');
  return (
    <FormDialog title={`Hand over ${email}?`} action="Hand over" danger onSubmit={handOver} onClose={onClose}>
      The account, with its views, goes to whoever next signs in at your company with this email. Its password, sessions
      and API tokens end now, and its role will follow their groups.
    </FormDialog>
  );
}

function DisableDialog({ user: { id, email }, onClose }: Props): ReactNode {
  const disable = (): Promise<void> => send('PATCH', id, 'User disabled', { disabled: true });
  return (
    <FormDialog title={`Disable ${email}?`} action="Disable user" danger onSubmit={disable} onClose={onClose}>
      They are signed out at once, and their API tokens are revoked. You can enable them again.
    </FormDialog>
  );
}

function DeleteDialog({ user: { id, email, origin }, onClose }: Props): ReactNode {
  const remove = (): Promise<void> => send('DELETE', id, 'User deleted');
  return (
    <FormDialog title={`Delete ${email}?`} action="Delete user" danger onSubmit={remove} onClose={onClose}>
      This cannot be undone. What they did stays in the audit log.
      {origin !== 'api' && ' They come back at their next sign-in: to keep them out, disable them instead.'}
    </FormDialog>
  );
}

/** Administrators are not offered ways to lock themselves out. Their own password is in their account. */
export function MemberMenu({ user }: { readonly user: Member }): ReactNode {
  const isOther = useUser().id !== user.id;
  const [{ Dialog }, setOpen] = useState<{ Dialog?: (props: Props) => ReactNode }>({});
  const { id, email, origin, disabled } = user;
  const item = (label: string, icon: ReactNode, dialog: typeof Dialog): ReactNode => (
    <Menu.Item
      leftSection={icon}
      c={dialog === DeleteDialog ? 'var(--red)' : undefined}
      onClick={() => setOpen({ Dialog: dialog })}
    >
      {label}
    </Menu.Item>
  );
  return (
    <>
      <MoreMenu label={`Manage ${email}`}>
        {user.editable && item('Edit user', <IconPencil />, UserDialog)}
        {isOther && (origin === 'api' || origin === 'code') && item('Reset password', <IconKey />, PasswordDialog)}
        {isOther &&
          SERVED.company &&
          origin !== 'code' &&
          item('Hand over to company sign-in', <IconBuilding />, HandOverDialog)}
        {item('Sessions and API tokens', <IconDevices />, TokensDialog)}
        <Menu.Item component={Link} href={auditPath({ actor: email })} leftSection={<IconHistory />}>
          See their activity
        </Menu.Item>
        {disabled && (
          <Menu.Item
            leftSection={<IconUserCheck />}
            onClick={() => void send('PATCH', id, 'User enabled', { disabled: false }).catch(toast)}
          >
            Enable user
          </Menu.Item>
        )}
        {isOther && !disabled && item('Disable user', <IconUserOff />, DisableDialog)}
        {isOther && origin !== 'code' && item('Delete user', <IconTrash />, DeleteDialog)}
      </MoreMenu>
      {Dialog && <Dialog user={user} onClose={() => setOpen({})} />}
    </>
  );
}
