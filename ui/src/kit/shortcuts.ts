import { useWindowEvent } from '@mantine/hooks';

const TYPING = 'input:not([type=checkbox]), textarea, select, [contenteditable]';
const OVERLAYS = '[role=dialog], [role=menu]';

/** Single keys, by `KeyboardEvent.key`. They rest while the user types, and while a dialog or menu is open. */
export function useShortcuts(handlers: Readonly<Record<string, () => void>>): void {
  useWindowEvent('keydown', (event) => {
    const { key, target, ctrlKey, metaKey, altKey, defaultPrevented } = event;
    const handler = handlers[key];
    if (!handler || ctrlKey || metaKey || altKey || defaultPrevented || !(target instanceof Element)) return;
    if (target.closest(`${TYPING}, ${OVERLAYS}`) || document.querySelector(OVERLAYS)) return;
    if (key === 'Enter' && target.closest('a, button')) return;
    event.preventDefault();
    handler();
  });
}
