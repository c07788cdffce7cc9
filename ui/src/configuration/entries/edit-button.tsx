import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { EntryDescription } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import { openLayoutEditor } from '../../kit/edit-layout';
import { actionsPath, listPath } from '../../routes/paths';

const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** The screen where an entry is edited. The sidebar's editor opens over any screen. */
function pathOf({ kind, name, resource, definition }: EntryDescription): string | undefined {
  const own = text(definition?.name) ?? name;
  switch (kind) {
    case 'settings':
      return '/-/suggestions';
    case 'segments':
      return listPath(resource ?? '', { segment: name });
    case 'actions':
      return actionsPath(resource ?? '', own);
    case 'roles':
      return `/-/roles?${new URLSearchParams({ role: name })}`;
    case 'views':
      return listPath(resource ?? '', { view: own });
    case 'dashboards':
      return '/-/dashboards';
    case 'layouts':
      return listPath(resource ?? '');
    default:
      return undefined;
  }
}

export function EditButton({ entry }: { readonly entry: EntryDescription }): ReactNode {
  const [, navigate] = useLocation();
  const resources = useResources();
  const { kind, resource, origin, definition } = entry;
  const path = pathOf(entry);
  const isGone = resource !== null && !resources.has(resource) && kind !== 'settings';
  if (origin === 'code' || isGone || (path === undefined && kind !== 'menus')) return null;
  const edit = (): void => {
    if (kind === 'layouts' || kind === 'menus')
      openLayoutEditor(kind === 'menus' ? 'menu' : 'list', text(definition?.role));
    navigate(path ?? '/');
  };
  return <Button onClick={edit}>Edit</Button>;
}
