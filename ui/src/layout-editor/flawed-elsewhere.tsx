import type { ReactNode } from 'react';
import { editedRole } from '../kit/edit-layout';
import { editedOf, useEditing } from './draft/editing';

/** Points to the problems in the layouts of this resource that are not being edited, or without one, in the other menus. */
export function FlawedElsewhere({ resource }: { readonly resource: string | undefined }): ReactNode {
  const editing = useEditing();
  return [undefined, ...editing.roles]
    .filter((role) => role !== editing.role && editedOf(editing, { resource, role }).flaws.length > 0)
    .map((role) => (
      <p key={role ?? ''} className="note layout-note" data-tone="amber">
        <span className="grow">
          The {resource === undefined ? 'sidebar' : 'layout'} for {role ?? 'everyone'} needs attention.
        </span>
        <button type="button" className="quiet" onClick={() => editedRole.set(role)}>
          Open it
        </button>
      </p>
    ));
}
