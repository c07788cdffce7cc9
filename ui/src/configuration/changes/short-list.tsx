import { type ReactNode, useState } from 'react';
import { formatNumber } from '../../values/numbers';

interface Props<Item> {
  readonly items: readonly Item[];
  /** How many are shown at first. */
  readonly first: number;
  readonly children: (shown: readonly Item[]) => ReactNode;
}

/** The start of a list, with a button for the rest. */
export function ShortList<Item>({ items, first, children }: Props<Item>): ReactNode {
  const [isWhole, setWhole] = useState(false);
  const shown = isWhole ? items : items.slice(0, first);
  return (
    <>
      {shown.length > 0 && children(shown)}
      {items.length > first && (
        <button type="button" className="quiet config-more" aria-expanded={isWhole} onClick={() => setWhole(!isWhole)}>
          {isWhole ? 'Show fewer' : first > 0 ? `Show ${formatNumber(items.length - first)} more` : 'Show them'}
        </button>
      )}
    </>
  );
}
