import { type ReactNode, Suspense, useState } from 'react';
import { Route, Switch, useLocation } from 'wouter';
import { useResources } from '../api/queries';
import { useIdleScreens } from '../approvals/pending';
import { Finder } from '../finder/finder';
import { ErrorBoundary } from '../kit/error-boundary';
import { useShortcuts } from '../kit/shortcuts';
import { Loading, NotFound } from '../kit/states';
import { LayoutEditorSlot } from '../layout-editor/slot';
import { useUser } from '../session/user';
import { Previewed, usePreviewedResources } from './previewed';
import { SCREENS } from './screens';
import './shell.css';
import { ShortcutHelp } from './shortcut-help';
import { Sidebar } from './sidebar';
import { SourceNotices } from './source-notices';

export function Shell(): ReactNode {
  const user = useUser();
  const resources = useResources();
  const inPreview = usePreviewedResources();
  const [path] = useLocation();
  const [helping, setHelping] = useState(false);
  useShortcuts({ '?': () => setHelping(true) });
  const screens = SCREENS.filter(({ offered }) => offered?.(user, resources) ?? true);
  const idle = useIdleScreens();
  const listed = screens.filter((screen) => !idle.includes(screen.path));
  return (
    <div className="shell">
      <button type="button" className="quiet skip" onClick={() => document.querySelector('main')?.focus()}>
        Skip to the content
      </button>
      <Previewed resources={inPreview}>
        <Sidebar screens={listed} onHelp={() => setHelping(true)} />
      </Previewed>
      <main tabIndex={-1}>
        <SourceNotices />
        <ErrorBoundary key={path}>
          <Suspense fallback={<Loading />}>
            <Switch>
              {screens.map(({ path: pattern, component: Screen, previewed }) => (
                <Route key={pattern} path={pattern}>
                  {previewed ? (
                    <Previewed resources={inPreview}>
                      <Screen />
                    </Previewed>
                  ) : (
                    <Screen />
                  )}
                </Route>
              ))}
              <Route component={NotFound} />
            </Switch>
          </Suspense>
        </ErrorBoundary>
      </main>
      <LayoutEditorSlot />
      <Finder screens={listed} />
      <ShortcutHelp opened={helping} onClose={() => setHelping(false)} />
    </div>
  );
}
