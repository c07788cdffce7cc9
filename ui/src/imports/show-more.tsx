import { type ReactNode, useState } from 'react';
import { formatNumber } from '../values/numbers';

const STEP = 100;

/** The start of a long list, and a way to lengthen it while there is more. */
export function useShown<Item>(items: readonly Item[]): [readonly Item[], (() => void) | undefined] {
  const [count, setCount] = useState(STEP);
  return [items.slice(0, count), items.length > count ? () => setCount(count + STEP * 5) : undefined];
}

export function ShowMore({ left, onClick }: { readonly left: number; readonly onClick?: () => void }): ReactNode {
  if (left === 0) return null;
  return (
    <p className="import-aside">
      And {formatNumber(left)} more.{' '}
      {onClick && (
        <button type="button" className="quiet" onClick={onClick}>
          Show more
        </button>
      )}
    </p>
  );
}
