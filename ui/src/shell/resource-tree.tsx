import { useLocalStorage } from '@mantine/hooks';
import { Fragment, type ReactNode, useEffect, useRef, useState } from 'react';
import { useLocation, useSearchParams } from 'wouter';
import { shownPreview } from '../api/preview';
import { useResources, useSegments, useViews } from '../api/queries';
import { MAIN, useSources } from '../api/sources';
import type { Resource } from '../api/types';
import { useStore } from '../browser/store';
import { groupsOf, isListed } from '../routes/menu';
import { fromPart, listPath } from '../routes/paths';
import { counted } from '../values/numbers';
import { MenuGroup } from './menu-group';
import { type Leaf, ResourceBranch, segmentLeaf, viewLeaf } from './resource-branch';

/** Up to this many resources, groups start open. */
const LONGEST_OPEN_MENU = 25;
const MOST_MATCHES = 50;

/** A menu's groups may mix sources. */
const sourceOf = (resource: Resource): string => (isListed(resource) ? MAIN : (resource.source ?? MAIN));

function useStored<T>(key: string, defaultValue: T): readonly [T, (value: T) => void] {
  const [value, setValue] = useLocalStorage<T>({ key, defaultValue, getInitialValueInEffect: false });
  return [value, setValue];
}

/** Whether a label or a table's name holds what was typed, and how well: 0 is best. */
function matcher(search: string): (label: string, name?: string) => number | undefined {
  const wanted = search.trim().toLowerCase();
  return (label, name = '') => {
    const texts = [label.toLowerCase(), name.toLowerCase()];
    if (!texts.some((text) => text.includes(wanted))) return undefined;
    return texts.includes(wanted) ? 0 : texts.some((text) => text.startsWith(wanted)) ? 1 : 2;
  };
}

/** The resources in their groups, each with its segments and views. Those of a named source are under its name. */
export function ResourceTree({ search }: { readonly search: string }): ReactNode {
  const resources = useResources();
  const role = useStore(shownPreview)?.role;
  const views = (useViews().data ?? []).filter(
    ({ shared_with: roles }) => !role || roles.includes(role) || roles.includes('*'),
  );
  const leaves = [...(useSegments().data ?? []).map(segmentLeaf), ...views.map(viewLeaf)];
  const sources = useSources(resources);
  const [path] = useLocation();
  const opened = fromPart(/^\/r\/([^/]+)/.exec(path)?.[1] ?? '');
  const [parameters] = useSearchParams();
  const [folded, setFolded] = useStored<string[]>('backroom-folded', []);
  const [toggled, setToggled] = useStored<Record<string, boolean>>('backroom-groups', {});
  // A group opens for the resource on screen, unless it has been closed on that very resource.
  const [closedOn, setClosedOn] = useState<string>();
  const [view, segment] = [parameters.get('view') ?? parameters.get('from_view'), parameters.get('segment')];
  const inside: Record<string, string> = view ? { view } : segment ? { segment } : {};

  const tree = useRef<HTMLDivElement>(null);
  useEffect(() => {
    tree.current?.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest' });
  }, [path]);

  const match = matcher(search);
  const withLeaves = new Set(leaves.map(({ resource }) => resource));
  const leavesOf = ({ name, label }: Resource): Leaf[] =>
    withLeaves.has(name)
      ? leaves.filter((leaf) => leaf.resource === name && (match(label, name) ?? match(leaf.label)) !== undefined)
      : [];
  // Someone works in a table that has a segment or a view. A menu may know better.
  const hasMenu = [...resources.values()].some(isListed);
  const isInMenu = ({ name, presentation }: Resource): boolean =>
    presentation.in_menu || (!hasMenu && withLeaves.has(name));

  const branches = (some: readonly Resource[]): ReactNode => (
    <ul>
      {some.map((resource) => {
        const { name, label } = resource;
        const isFolded = !search && folded.includes(name);
        return (
          <ResourceBranch
            key={name}
            {...{ resource, isFolded }}
            leaves={leavesOf(resource)}
            here={name === opened ? listPath(name, inside) : undefined}
            isMatch={match(label, name) !== undefined}
            onFold={() => setFolded(isFolded ? folded.filter((other) => other !== name) : [...folded, name])}
          />
        );
      })}
    </ul>
  );
  const group = (
    id: string,
    label: string,
    some: readonly Resource[],
    startsOpen: boolean,
    content: () => ReactNode,
    icon?: string,
  ): ReactNode => {
    const holdsOpened = some.some(({ name }) => name === opened);
    const isOpen = (holdsOpened && closedOn !== opened) || (toggled[id] ?? startsOpen);
    const toggle = (): void => {
      if (holdsOpened) setClosedOn(opened);
      setToggled({ ...toggled, [id]: !isOpen });
    };
    return (
      <MenuGroup key={id} label={label} icon={icon} size={some.length} isOpen={isOpen} onToggle={toggle}>
        {content}
      </MenuGroup>
    );
  };
  const grouped = (place: string, some: readonly Resource[]): ReactNode =>
    groupsOf(some).map(({ label, icon, resources: members }) => {
      if (label === null) return <Fragment key="">{branches(members)}</Fragment>;
      const startsOpen =
        some.length <= LONGEST_OPEN_MENU ||
        members.some(({ name }) => withLeaves.has(name)) ||
        (members.some(isListed) && some.filter(isListed).length <= LONGEST_OPEN_MENU);
      return group(`${place}/${label}`, label, members, startsOpen, () => branches(members), icon);
    });
  const menu = (source: string, some: readonly Resource[]): ReactNode => {
    const [id, aside] = [`${source}:more`, some.filter((resource) => !isInMenu(resource))];
    return (
      <>
        {grouped(source, some.filter(isInMenu))}
        {aside.length > 0 && group(id, 'More tables', aside, false, () => grouped(id, aside))}
      </>
    );
  };

  const rankOf = (one: Resource): number => (match(one.label, one.name) ?? 2) + (isInMenu(one) ? 0 : 0.5);
  const all = [...resources.values()];
  const found = search
    ? all
        .filter((one) => match(one.label, one.name) !== undefined || leavesOf(one).length > 0)
        .sort((a, b) => rankOf(a) - rankOf(b))
    : all;
  const shown = search ? found.slice(0, MOST_MATCHES) : found;
  const sections = [...new Set([MAIN, ...all.map(sourceOf).sort()])].flatMap((source) => {
    const some = shown.filter((resource) => sourceOf(resource) === source);
    if (some.length === 0) return [];
    return (
      <Fragment key={source}>
        <div className="nav-heading">
          {source === MAIN ? 'Resources' : `In ${source}`}
          {sources.some(({ name, state }) => name === source && state === 'down') && (
            <span className="badge" data-tone="amber">
              Down
            </span>
          )}
        </div>
        {search ? branches(some) : menu(source, some)}
      </Fragment>
    );
  });
  return (
    <div ref={tree}>
      {sections.length > 0 ? (
        sections
      ) : (
        <div className="nav-heading">{search ? 'Nothing matches' : 'No resources'}</div>
      )}
      {found.length > shown.length && (
        <div className="nav-heading">
          {counted(found.length - shown.length, 'more match', 'more matches')}. Keep typing.
        </div>
      )}
    </div>
  );
}
