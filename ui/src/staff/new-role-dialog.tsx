import { NativeSelect } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { api } from '../api/client';
import { refresh } from '../api/queries';
import { FormDialog } from '../kit/form-dialog';
import { NameInput } from '../kit/text-inputs';
import { type Role, rolePath, useRoles } from './queries';

export function NewRoleDialog({
  model = '',
  onClose,
}: {
  readonly model?: string;
  readonly onClose: () => void;
}): ReactNode {
  const [, navigate] = useLocation();
  const roles = useRoles().data ?? [];
  const [name, setName] = useState('');
  const [from, setFrom] = useState(model);
  const make = async (): Promise<void> => {
    const permissions = roles.find((role) => role.name === from)?.permissions ?? {};
    const made = await api<Role>('POST', '/roles', { body: { name, permissions } });
    await refresh('staff');
    navigate(rolePath(made.name));
  };
  return (
    <FormDialog title="New role" action="Make role" onSubmit={make} onClose={onClose}>
      <NameInput
        description="It cannot be changed later."
        descriptionProps={{ fz: 'xs' }}
        value={name}
        onChange={setName}
      />
      <NativeSelect
        label="Start from"
        data={[
          { value: '', label: 'No rights' },
          ...roles.map((role) => ({ value: role.name, label: `A copy of ${role.name}` })),
        ]}
        value={from}
        onChange={({ target }) => setFrom(target.value)}
      />
    </FormDialog>
  );
}
