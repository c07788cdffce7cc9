import { useDidUpdate } from '@mantine/hooks';

/** When a change of `state` has taken the focused element off the page, the focus goes to the one that `find` gives. */
export function useKeptFocus(state: unknown, find: () => HTMLElement | null | undefined): void {
  useDidUpdate(() => {
    if (!document.activeElement || document.activeElement === document.body) find()?.focus({ preventScroll: true });
  }, [state]);
}
