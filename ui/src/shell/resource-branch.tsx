import { IconAlertTriangle, IconBookmark, IconChevronDown, IconChevronRight, IconStack2 } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Resource, Segment, View } from '../api/types';
import { MenuIcon } from '../kit/menu-icon';
import { isListed } from '../routes/menu';
import { listPath } from '../routes/paths';
import { SegmentSize } from '../saved/segment-size';

export interface Leaf {
  readonly resource: string;
  readonly label: string;
  readonly href: string;
  readonly icon: ReactNode;
  readonly size?: ReactNode;
  readonly broken: boolean;
}

export function segmentLeaf(segment: Segment): Leaf {
  const { resource, name, label, state } = segment;
  const size = <SegmentSize segment={segment} compact />;
  const href = listPath(resource, { segment: name });
  return { resource, label, href, icon: <IconStack2 />, size, broken: state === 'failed' };
}

export function viewLeaf({ resource, id, name, state }: View): Leaf {
  const href = listPath(resource, { view: id });
  return { resource, label: name, href, icon: <IconBookmark />, broken: state === 'broken' };
}

/** The default label of `billing:invoices` is "Billing invoices", which would repeat the heading above it. */
function shortLabel({ name, label, source }: Resource): string {
  const words = (text: string): string => text.toLowerCase().replace(/[\s:._-]/g, ' ');
  if (!source || !name.startsWith(`${source}:`) || words(label) !== words(name)) return label;
  const rest = label.slice(source.length + 1);
  return rest.charAt(0).toUpperCase() + rest.slice(1);
}

interface Props {
  readonly resource: Resource;
  readonly leaves: readonly Leaf[];
  /** The list that is open, if it is one of this resource. */
  readonly here: string | undefined;
  /** Whether Enter in the search box may go to it. */
  readonly isMatch: boolean;
  readonly isFolded: boolean;
  readonly onFold: () => void;
}

/** A resource with its segments and views. */
export function ResourceBranch({ resource, leaves, here, isMatch, isFolded, onFold }: Props): ReactNode {
  const { name, label } = resource;
  const shown = isFolded ? [] : leaves;
  const isCurrent = here !== undefined && !shown.some(({ href }) => href === here);
  return (
    <li>
      <Link
        href={listPath(name)}
        className="nav-item"
        aria-current={isCurrent ? 'page' : undefined}
        data-match={isMatch || undefined}
      >
        <MenuIcon name={resource.presentation.icon} />
        <span className="clip" title={label}>
          {isListed(resource) ? label : shortLabel(resource)}
        </span>
      </Link>
      {leaves.length > 0 && (
        <button
          type="button"
          className="fold"
          aria-label={`Segments and views of ${label}`}
          aria-expanded={!isFolded}
          onClick={onFold}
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
}
