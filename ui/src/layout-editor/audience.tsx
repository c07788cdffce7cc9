import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { editedRole } from '../kit/edit-layout';
import { useEditing } from './draft/editing';

interface Props {
  readonly previewRole: string | undefined;
  readonly onPreview: (role: string | undefined) => void;
}

/** Whose layout is edited, and whose eyes the page is seen through. */
export function Audience({ previewRole, onPreview }: Props): ReactNode {
  const { role, roles } = useEditing();
  // A layout can outlast its role.
  const choices = [...new Set([...roles, ...(role === undefined ? [] : [role])])];
  return (
    <div className="layout-audience">
      <div className="layout-pair">
        <NativeSelect
          size="xs"
          label="Layout for"
          data={[{ value: '', label: 'Everyone' }, ...choices]}
          value={role ?? ''}
          onChange={({ target }) => editedRole.set(target.value || undefined)}
        />
        <NativeSelect
          size="xs"
          label="Preview as"
          data={[{ value: '', label: 'Everyone' }, ...choices]}
          value={previewRole ?? ''}
          onChange={({ target }) => onPreview(target.value || undefined)}
        />
      </div>
      {previewRole !== undefined && <p className="layout-hint">A preview shows your own rows, not the role’s.</p>}
    </div>
  );
}
