import { IconSearch } from '@tabler/icons-react';
import { type MouseEvent, type ReactNode, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { Link, useLocation } from 'wouter';
import { shownPreview } from '../api/preview';
import { queryClient, useResources } from '../api/queries';
import { useStore } from '../browser/store';
import { FinderButton } from '../finder/finder';
import { EditLayoutButton } from '../kit/edit-layout';
import logo from '../kit/logo.svg';
import { sidebarOpen } from '../kit/page';
import { useShortcuts } from '../kit/shortcuts';
import type { Screen } from '../routes/screen';
import { useUser } from '../session/user';
import { ResourceTree } from './resource-tree';
import { UserMenu } from './user-menu';

/** A click on the screen that is already open asks for it afresh, and adds no entry to the browser's history. */
function reloadIfOpen(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  if (link?.href !== location.href || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  void queryClient.invalidateQueries();
}

export function Sidebar({
  screens,
  onHelp,
}: {
  readonly screens: readonly Screen[];
  readonly onHelp: () => void;
}): ReactNode {
  const [here] = useLocation();
  const [search, setSearch] = useState('');
  const [user, resources] = [useUser(), useResources()];
  const role = useStore(shownPreview)?.role ?? user.role;
  const open = useStore(sidebarOpen);
  const finder = useRef<HTMLInputElement>(null);
  const tree = useRef<HTMLDivElement>(null);
  useShortcuts({
    g() {
      flushSync(() => sidebarOpen.set(true));
      finder.current?.focus();
    },
  });
  const leave = (): void => {
    sidebarOpen.set(false);
    setSearch('');
    document.querySelector('main')?.focus();
  };
  const links = (manage: boolean): ReactNode =>
    screens
      .filter(({ offered }) => offered?.({ ...user, role }, resources) ?? true)
      .map(
        ({ path, nav }) =>
          nav &&
          !search &&
          (nav.manage ?? false) === manage && (
            <Link key={path} href={path} className="nav-item" aria-current={here === path ? 'page' : undefined}>
              <nav.icon />
              {nav.label}
              {nav.aside && <nav.aside />}
            </Link>
          ),
      );
  return (
    <>
      {open && <div className="scrim narrow-only" onClick={leave} />}
      <nav
        className="sidebar"
        aria-label="Main"
        data-open={open || undefined}
        onClickCapture={reloadIfOpen}
        onClick={({ target }) => (target as Element).closest('a') && leave()}
      >
        <div className="brand">
          <img src={logo} alt="" width={20} height={20} />
          Backroom
          <FinderButton />
        </div>
        <label className="field">
          <IconSearch />
          <input
            ref={finder}
            aria-label="Go to a resource, segment or view"
            placeholder="Go to…"
            value={search}
            onChange={(event) => setSearch(event.target.value)}
            onKeyDown={({ key }) => {
              if (key === 'Enter') tree.current?.querySelector<HTMLElement>('a[data-match]')?.click();
              if (key === 'Escape') leave();
            }}
          />
          <kbd aria-hidden>g</kbd>
        </label>
        <div className="sidebar-scroll" ref={tree}>
          {links(false)}
          <ResourceTree search={search} />
          {!search && <div className="nav-heading">Manage</div>}
          {!search && <EditLayoutButton part="menu" />}
          {links(true)}
        </div>
        <UserMenu onHelp={onHelp} />
      </nav>
    </>
  );
}
