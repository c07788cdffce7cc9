import { useWindowEvent } from '@mantine/hooks';
import { type RefObject, useEffect } from 'react';
import { useShortcuts } from '../kit/shortcuts';
import type { Selection } from '../list/selection';

/** The last current row, to come back to from its record. */
let place: { readonly href: string; readonly key: string } | undefined;

/** Walks the rows inside `frame` from the keyboard. The current row is the one that has the focus. */
export function useRowKeys(frame: RefObject<HTMLElement | null>, selection: Selection): void {
  const current = (): HTMLElement | null | undefined =>
    frame.current?.querySelector<HTMLElement>('tbody tr:focus-within');
  useWindowEvent('focusin', () => {
    const key = current()?.dataset.key;
    if (key !== undefined) place = { href: location.href, key };
  });
  useEffect(() => {
    if (place?.href === location.href) frame.current?.querySelector<HTMLElement>(`[data-key="${place.key}"]`)?.focus();
  }, [frame]);
  const move = (side: 'nextElementSibling' | 'previousElementSibling') => (): void => {
    const row = current()?.[side] ?? current() ?? frame.current?.querySelector('tbody tr');
    if (!(row instanceof HTMLElement)) return;
    row.focus({ preventScroll: true });
    row.scrollIntoView({ block: 'nearest' });
  };
  const [down, up] = [move('nextElementSibling'), move('previousElementSibling')];
  useShortcuts({
    j: down,
    ArrowDown: down,
    k: up,
    ArrowUp: up,
    Enter: () => current()?.click(),
    x() {
      const key = current()?.dataset.key;
      if (key !== undefined) selection.set([key], !selection.has(key));
    },
    Escape: selection.clear,
  });
}
