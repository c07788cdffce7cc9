import { IconBookmark, IconPencil, IconStack2, IconTable } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useResources, useSegments, useViews } from '../api/queries';
import { unsavedWork } from '../forms/unsaved';
import { listPath } from '../routes/paths';
import type { Screen } from '../routes/screen';

/** Somewhere that the finder can lead. */
export interface Place {
  readonly label: string;
  readonly href: string;
  readonly icon: ReactNode;
  readonly aside?: string;
  readonly content?: ReactNode;
}

/** Unsaved work, then the screens, resources, segments and views that this user is offered. */
export function usePlaces(screens: readonly Screen[]): Place[] {
  const resources = useResources();
  const [segments, views] = [useSegments().data ?? [], useViews().data ?? []];
  const inside = (resource: string, label: string, search: Record<string, string>, icon: ReactNode): Place => ({
    label,
    href: listPath(resource, search),
    icon,
    aside: resources.get(resource)?.label,
  });
  return [
    ...unsavedWork().map(({ label, href }) => ({
      label: `Finish ${label}`,
      href,
      icon: <IconPencil />,
      aside: 'Not saved',
    })),
    ...screens.flatMap(({ path, nav }) => (nav ? { label: nav.label, href: path, icon: <nav.icon /> } : [])),
    ...[...resources.values()].map(({ name, label }) => ({ label, href: listPath(name), icon: <IconTable /> })),
    ...segments.map(({ resource, name, label }) => inside(resource, label, { segment: name }, <IconStack2 />)),
    ...views.map(({ resource, id, name }) => inside(resource, name, { view: id }, <IconBookmark />)),
  ];
}
