import { IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { Count } from '../api/types';
import type { Selection } from '../list/selection';
import { formatCount } from '../values/numbers';

interface Props {
  readonly selection: Selection;
  /** Of all the matching rows. */
  readonly count: Count | undefined;
  /** What can be done with the selection. */
  readonly children?: ReactNode;
}

export function SelectionBar({ selection, count, children }: Props): ReactNode {
  const { target } = selection;
  if (!target) return null;
  const isAll = 'query' in target;
  const size = isAll
    ? count && { ...count, count: count.count - target.except.length }
    : { count: target.keys.length, accuracy: 'exact' as const };
  return (
    <div className="selection-bar" role="region" aria-label="Selection">
      <span className="figures" role="status">
        {size ? formatCount(size) : 'All matching'} selected
      </span>
      {!isAll && count?.count !== target.keys.length && (
        <button type="button" className="quiet" data-on onClick={selection.selectAllMatching}>
          Select all matching{count && ` (${formatCount(count)})`}
        </button>
      )}
      {children}
      <button type="button" className="quiet" aria-label="Clear the selection" onClick={selection.clear}>
        <IconX />
      </button>
    </div>
  );
}
