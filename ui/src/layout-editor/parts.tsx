import { Tabs } from '@mantine/core';
import { useIsMutating } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef } from 'react';
import type { LayoutRoles } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { editedRole, type LayoutPart, mayLayOut } from '../kit/edit-layout';
import { ErrorBoundary } from '../kit/error-boundary';
import { useUser } from '../session/user';
import { SortableArea } from '../sortable/sortable-area';
import { PropertyMark } from '../values/property-picker';
import { markUnseen } from './controls/property-row';
import type { Subject } from './draft/drafts';
import { editedOf, useEditing } from './draft/editing';
import { FieldSettings } from './fields/field-settings';
import { FlawedElsewhere } from './flawed-elsewhere';
import { ListSettings } from './list/list-settings';
import { MenuSettings } from './menu/menu-settings';
import { ResourcePicker } from './menu/resource-picker';
import { RecordSettings } from './record/record-settings';
import { SaveBar, SAVING } from './save-bar';
import { usePlace } from './use-place';

const TABS: Readonly<Record<LayoutPart, { readonly label: string; readonly settings: readonly string[] }>> = {
  menu: { label: 'Sidebar', settings: ['groups'] },
  list: { label: 'List', settings: ['label_field', 'columns', 'sort', 'quick_filters'] },
  record: { label: 'Record', settings: ['figures', 'sections', 'related', 'documents', 'actions'] },
  fields: { label: 'Fields', settings: ['fields'] },
};

const OF_A_RESOURCE = { list: ListSettings, record: RecordSettings, fields: FieldSettings };

const Note = ({ children }: { readonly children: ReactNode }): ReactNode => (
  <p className="note layout-note" data-tone="plain">
    {children}
  </p>
);

function Choose({
  here,
  onPick,
}: {
  readonly here?: Resource;
  readonly onPick: (resource: Resource) => void;
}): ReactNode {
  const resources = [...useResources().values()].filter(mayLayOut);
  return (
    <>
      <Note>{here && `Your role may not change the layout of ${here.label}. `}Choose what to lay out.</Note>
      <ResourcePicker resources={resources} onPick={onPick} />
    </>
  );
}

/** A delegate who opens the sidebar for everyone, and may not change that one, starts at their own role's. */
function useOwnMenuFirst(isClosed: boolean): void {
  const { role } = useUser();
  const wasClosed = useRef(isClosed);
  useEffect(() => {
    if (wasClosed.current) editedRole.set(role);
    wasClosed.current = false;
  }, [role]);
}

export function Parts({ part, rights }: { readonly part: LayoutPart; readonly rights: LayoutRoles }): ReactNode {
  const editing = useEditing();
  const { role, previewed } = editing;
  const { resource: here, show } = usePlace(part);
  const isSaving = useIsMutating({ mutationKey: SAVING }) > 0;
  const resource = here && mayLayOut(here) ? here : undefined;
  const mayEditMenu =
    role === undefined ? rights.default_menu : rights.data.some(({ name, menu }) => name === role && menu);
  useOwnMenuFirst(part === 'menu' && role === undefined && !mayEditMenu);
  const subjectOf = (one: LayoutPart): Subject | undefined =>
    one === 'menu' ? (mayEditMenu ? { role } : undefined) : resource && { resource: resource.name, role };
  const isFlawed = (one: LayoutPart): boolean => {
    const its = subjectOf(one);
    return (
      its !== undefined && editedOf(editing, its).flaws.some(({ path }) => TABS[one].settings.includes(path[0] ?? ''))
    );
  };
  const subject = subjectOf(part);
  const entry = subject && editedOf(editing, subject).entry;
  const isDeclared = entry?.origin === 'code';
  const withheld = entry?.problems.find(({ pointer }) => pointer === '');

  const settings = (): ReactNode => {
    if (part === 'menu') {
      const others = rights.data.flatMap(({ name, menu }) => (menu ? name : []));
      if (mayEditMenu) return <MenuSettings />;
      return (
        <Note>
          Your role may not change this sidebar.
          {others.length > 0 && ` It may change the one for ${others.join(', ')}.`}
        </Note>
      );
    }
    if (!resource) return <Choose here={here} onPick={(picked) => show(part, picked)} />;
    const Settings = OF_A_RESOURCE[part];
    return (
      <>
        {previewed && !previewed.resources.has(resource.name) && (
          <Note>
            The role {previewed.role} cannot see {resource.label}, and a layout does not change that.
          </Note>
        )}
        <Settings resource={resource} />
      </>
    );
  };
  return (
    <>
      <Tabs
        className="layout-tabs"
        value={part}
        activateTabWithKeyboard={false}
        onChange={(next) => show(next as LayoutPart)}
      >
        <Tabs.List grow>
          {(Object.keys(TABS) as LayoutPart[]).map((one) => (
            <Tabs.Tab
              key={one}
              value={one}
              rightSection={
                isFlawed(one) && <span className="dot" data-tone="amber" role="img" aria-label="needs attention" />
              }
            >
              {TABS[one].label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel
          key={JSON.stringify([part, subject])}
          value={part}
          className="layout-body"
          inert={isSaving}
          tabIndex={isDeclared ? 0 : undefined}
        >
          {isDeclared && <Note>This is declared in code, so only an engineer can change it, there.</Note>}
          {withheld && <Note>{withheld.detail}</Note>}
          {subject && <FlawedElsewhere resource={subject.resource} />}
          <fieldset disabled={isDeclared}>
            <ErrorBoundary>
              <PropertyMark value={markUnseen}>
                <SortableArea>{settings()}</SortableArea>
              </PropertyMark>
            </ErrorBoundary>
          </fieldset>
        </Tabs.Panel>
      </Tabs>
      <SaveBar subject={subject} />
    </>
  );
}
