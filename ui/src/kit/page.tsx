import { ActionIcon } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { IconChevronRight, IconLayoutSidebar } from '@tabler/icons-react';
import { type ReactNode, useEffect } from 'react';
import { Link, useLocation } from 'wouter';
import { checkResources } from '../api/queries';
import { createStore } from '../browser/store';

/** On a narrow screen, whether the sidebar is drawn over the page. */
export const sidebarOpen = createStore(false);

interface Props {
  readonly title: string;
  readonly parent?: { readonly label: string; readonly href: string };
  /** Beside the title. */
  readonly status?: ReactNode;
  readonly actions?: ReactNode;
  readonly children: ReactNode;
}

/** The frame of a screen. Its children fill a column; put what scrolls in a `page-body`. */
export function Page({ title, parent, status, actions, children }: Props): ReactNode {
  useDocumentTitle([title, parent?.label, 'Backroom'].filter(Boolean).join(' · '));
  const [path] = useLocation();
  useEffect(checkResources, [path]);
  return (
    <>
      <header className="page-header">
        <ActionIcon className="narrow-only" aria-label="Open the sidebar" onClick={() => sidebarOpen.set(true)}>
          <IconLayoutSidebar />
        </ActionIcon>
        {parent && (
          <>
            <Link href={parent.href} className="crumb">
              {parent.label}
            </Link>
            <IconChevronRight className="dim" />
          </>
        )}
        <h1 className="clip">{title}</h1>
        {status}
        <span className="grow" />
        {actions}
      </header>
      {children}
    </>
  );
}
