import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import type { LayoutRoles } from '../../../src/ui-contract';
import { api } from '../api/client';
import { preview } from '../api/preview';
import { fetchResources, type Resources, ResourcesOverride } from '../api/queries';
import { useStore } from '../browser/store';
import { editedRole, type LayoutPart } from '../kit/edit-layout';
import { NotLoaded } from '../kit/states';
import { Audience } from './audience';
import { drafts, isLayout } from './draft/drafts';
import { EditingContext } from './draft/editing';
import { relabelled } from './draft/relabel';
import { fetchEntries } from './draft/save';
import { tidy } from './draft/tidy';
import './layout-editor.css';
import { PanelHeader } from './panel-header';
import { Parts } from './parts';

/** What the server takes in one preview. */
const MOST_PREVIEWED = 50;

/** Has the real screens show the drafts, for as long as the editor is open. */
function usePreview(role: string | undefined): void {
  const unsaved = useStore(drafts);
  useEffect(() => {
    const shown = [...unsaved.values()].flatMap(({ value }) =>
      [undefined, role].includes(value.role) ? tidy(value) : [],
    );
    const menus = shown.flatMap((one) => (isLayout(one) ? [] : one));
    preview.set({ role, layouts: shown.filter(isLayout).slice(-MOST_PREVIEWED), menus });
  }, [role, unsaved]);
  useEffect(() => () => preview.set(undefined), []);
}

/** Read afresh each time that the editor opens. */
function useAutomatic(role: string | undefined): UseQueryResult<Resources> {
  return useQuery({
    queryKey: ['automatic', role],
    queryFn: ({ signal }) => fetchResources({ automatic: true, role }, signal),
    meta: { alsoAfter: 'resources' },
    gcTime: 0,
  });
}

export function LayoutEditor({ part }: { readonly part: LayoutPart }): ReactNode {
  const [role, unsaved] = [useStore(editedRole), useStore(drafts)];
  const [viewer, setViewer] = useState({ of: role, role });
  const previewRole = viewer.of === role ? viewer.role : role;
  usePreview(previewRole);

  const entries = useQuery({
    queryKey: ['registry', 'layouts'],
    queryFn: ({ signal }) => fetchEntries(signal),
    gcTime: 0,
  });
  const roles = useQuery({
    queryKey: ['roles', 'layouts'],
    queryFn: ({ signal }) => api<LayoutRoles>('GET', '/layouts/roles', { signal }),
  });
  const [automatic, automaticForRole] = [useAutomatic(undefined), useAutomatic(role)];
  const seen = useAutomatic(previewRole).data;
  const loaded = useMemo(() => {
    const state = entries.data &&
      automatic.data && { role, drafts: unsaved, entries: entries.data, automatic: automatic.data };
    return state && { state, resources: relabelled(state) };
  }, [role, unsaved, entries.data, automatic.data]);

  const panel = useRef<HTMLElement>(null);
  useEffect(() => panel.current?.focus(), []);
  const [isLowered, setLowered] = useState(false);
  const failed = [entries, roles, automatic].find(({ error }) => error);
  return (
    <aside
      ref={panel}
      className="layout-editor"
      aria-label="Layout editor"
      tabIndex={-1}
      data-lowered={isLowered || undefined}
    >
      <PanelHeader part={part} isLowered={isLowered} onLower={setLowered} />
      {loaded && roles.data ? (
        <EditingContext
          value={{
            ...loaded.state,
            roles: roles.data.data.map(({ name }) => name),
            automaticForRole: automaticForRole.data ?? loaded.state.automatic,
            previewed: previewRole === undefined ? undefined : seen && { role: previewRole, resources: seen },
          }}
        >
          <ResourcesOverride value={loaded.resources}>
            <Audience previewRole={previewRole} onPreview={(other) => setViewer({ of: role, role: other })} />
            <Parts part={part} rights={roles.data} />
          </ResourcesOverride>
        </EditingContext>
      ) : (
        <NotLoaded error={failed?.error ?? null} onRetry={failed?.refetch} />
      )}
    </aside>
  );
}
