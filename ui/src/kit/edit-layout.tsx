import { Box } from '@mantine/core';
import { IconLayoutDashboard } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useOwnResources } from '../api/queries';
import type { Resource } from '../api/types';
import { createStore, useStore } from '../browser/store';
import { sidebarOpen } from './page';

export type LayoutPart = 'menu' | 'list' | 'record' | 'fields';

/** The part that the layout editor is open on, if it is open. */
export const editedPart = createStore<LayoutPart | undefined>(undefined);

/** Whose layout is edited. Without a role, it is the default for everyone. */
export const editedRole = createStore<string | undefined>(undefined);

export function openLayoutEditor(part: LayoutPart, role?: string): void {
  sidebarOpen.set(false);
  editedRole.set(role);
  editedPart.set(part);
}

export const mayLayOut = ({ manage }: Resource): boolean => manage.includes('layouts');

/** Opens the layout editor, for those who may use it. The sidebar's button has no resource. */
export function EditLayoutButton({
  part,
  resource,
}: {
  readonly part: LayoutPart;
  readonly resource?: Resource;
}): ReactNode {
  // The focus comes back to it as the editor closes, while the page may still be drawn for another role.
  const own = useOwnResources();
  const isOpen = useStore(editedPart) !== undefined;
  if (isOpen || ![...own.values()].some((one) => (!resource || one.name === resource.name) && mayLayOut(one)))
    return null;
  const button = { type: 'button', 'data-edits': true, onClick: () => openLayoutEditor(part) } as const;
  return resource ? (
    <button {...button} className="quiet" aria-label="Edit layout" title="Edit layout">
      <IconLayoutDashboard />
      <Box component="span" visibleFrom="lg">
        Edit layout
      </Box>
    </button>
  ) : (
    <button {...button} className="nav-item nav-group">
      <IconLayoutDashboard />
      Edit sidebar
    </button>
  );
}
