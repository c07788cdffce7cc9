import { useLocalStorage } from '@mantine/hooks';
import {
  IconAlertTriangle,
  IconBookmark,
  IconChevronDown,
  IconChevronRight,
  IconStack2,
  IconTable,
} from '@tabler/icons-react';
import { Fragment, type ReactElement, type ReactNode, useEffect, useRef } from 'react';
import { Link, useLocation, useSearchParams } from 'wouter';
import { useResources, useSegments, useViews } from '../api/queries';
import { MAIN, useSources } from '../api/sources';
import type { Resource, Segment, View } from '../api/types';
import { fromPart, listPath } from '../routes/paths';
import { SegmentSize } from '../saved/segment-size';

interface Leaf {
  readonly label: string;
  readonly href: string;
  readonly icon: ReactNode;
  readonly size?: ReactNode;
  readonly broken: boolean;
}

function segmentLeaf(segment: Segment): Leaf {
  const { resource, name, label, state } = segment;
  const size = <SegmentSize segment={segment} compact />;
  return { label, href: listPath(resource, { segment: name }), icon: <IconStack2 />, size, broken: state === 'failed' };
}

function viewLeaf({ resource, id, name, state }: View): Leaf {
  return {
    label: name,
    href: listPath(resource, { view: id }),
    icon: <IconBookmark />,
    broken: state === 'broken',
  };
}

const sourceOf = ({ source = MAIN }: Resource): string => source;

/** The default label of `billing:invoices` is "Billing invoices", which would repeat the heading above it. */
function shortLabel({ name, label, source }: Resource): string {
  const words = (text: string): string => text.toLowerCase().replace(/[\s:._-]/g, ' ');
  if (!source || !name.startsWith(`${source}:`) || words(label) !== words(name)) return label;
  const rest = label.slice(source.length + 1);
  return rest.charAt(0).toUpperCase() + rest.slice(1);
}

/** The resources, each with its segments and views. Those of a named source are under its name. */
export function ResourceTree({ search }: { readonly search: string }): ReactNode {
  const resources = useResources();
  const segments = useSegments().data ?? [];
  const views = useViews().data ?? [];
  const sources = useSources(resources);
  const [path] = useLocation();
  const opened = fromPart(/^\/r\/([^/]+)/.exec(path)?.[1] ?? '');
  const [parameters] = useSearchParams();
  const [folded, setFolded] = useLocalStorage<string[]>({
    key: 'backroom-folded',
    defaultValue: [],
    getInitialValueInEffect: false,
  });
  const matches = (label: string): boolean => label.toLowerCase().includes(search.trim().toLowerCase());
  const [view, segment] = [parameters.get('view') ?? parameters.get('from_view'), parameters.get('segment')];
  const inside: Record<string, string> = view ? { view } : segment ? { segment } : {};

  const tree = useRef<HTMLDivElement>(null);
  useEffect(() => {
    tree.current?.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest' });
  }, [path]);

  const all = [...resources.values()];
  const branchOf = (branch: Resource): ReactElement | [] => {
    const { name, label } = branch;
    const leaves = [
      ...segments.filter(({ resource }) => resource === name).map(segmentLeaf),
      ...views.filter(({ resource }) => resource === name).map(viewLeaf),
    ].filter((leaf) => matches(label) || matches(leaf.label));
    if (leaves.length === 0 && !matches(label)) return [];
    const isFolded = !search && folded.includes(name);
    const here = name === opened ? listPath(name, inside) : undefined;
    const shown = isFolded ? [] : leaves;
    const isCurrent = here !== undefined && !shown.some(({ href }) => href === here);
    return (
      <li key={name}>
        <Link
          href={listPath(name)}
          className="nav-item"
          aria-current={isCurrent ? 'page' : undefined}
          data-match={matches(label) || undefined}
        >
          <IconTable />
          <span className="clip" title={label}>
            {shortLabel(branch)}
          </span>
        </Link>
        {leaves.length > 0 && (
          <button
            type="button"
            className="fold"
            aria-label={`Segments and views of ${label}`}
            aria-expanded={!isFolded}
            onClick={() => setFolded(isFolded ? folded.filter((other) => other !== name) : [...folded, name])}
          >
            {isFolded ? <IconChevronRight /> : <IconChevronDown />}
          </button>
        )}
        {shown.map((leaf) => (
          <Link
            key={leaf.href}
            href={leaf.href}
            className="nav-item nav-leaf"
            aria-current={leaf.href === here ? 'page' : undefined}
            data-match
          >
            {leaf.broken ? <IconAlertTriangle color="var(--red)" role="img" aria-label="Broken" /> : leaf.icon}
            <span className="clip grow" title={leaf.label}>
              {leaf.label}
            </span>
            <span className="nav-size figures">{leaf.size}</span>
          </Link>
        ))}
      </li>
    );
  };
  const groups = [...new Set([MAIN, ...all.map(sourceOf).sort()])].flatMap((source) => {
    const branches = all.filter((resource) => sourceOf(resource) === source).flatMap(branchOf);
    if (branches.length === 0) return [];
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
        <ul>{branches}</ul>
      </Fragment>
    );
  });
  return (
    <div ref={tree}>
      {groups.length > 0 ? groups : <div className="nav-heading">{search ? 'Nothing matches' : 'No resources'}</div>}
    </div>
  );
}
