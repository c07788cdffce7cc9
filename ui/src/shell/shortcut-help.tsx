import { Group, Modal, Stack } from '@mantine/core';
import type { ReactNode } from 'react';

const SHORTCUTS: readonly (readonly [string, ...string[]])[] = [
  ['Search everything', 'Ctrl', 'K'],
  ['Go to a resource, segment or view', 'g'],
  ['Search the list', '/'],
  ['Add a filter', 'f'],
  ['Next row', 'j', '↓'],
  ['Previous row', 'k', '↑'],
  ['Open the row', 'Enter'],
  ['Select the row', 'x'],
  ['Clear the selection', 'Esc'],
  ['Previous and next page', '[', ']'],
  ['Sort by one more column', 'Shift', 'click'],
  ['Next and previous record', 'j', 'k'],
  ['Edit the record', 'e'],
  ['Leave a note', 'n'],
  ['Save the edit or the note', 'Ctrl', 'Enter'],
  ['Back to the list', 'u'],
  ['Show this help', '?'],
];

export function ShortcutHelp({
  opened,
  onClose,
}: {
  readonly opened: boolean;
  readonly onClose: () => void;
}): ReactNode {
  return (
    <Modal opened={opened} onClose={onClose} title="Keyboard shortcuts" size={400}>
      <Stack gap={10}>
        {SHORTCUTS.map(([purpose, ...keys]) => (
          <Group key={purpose} gap={4}>
            <span className="grow">{purpose}</span>
            {keys.map((key) => (
              <kbd key={key}>{key}</kbd>
            ))}
          </Group>
        ))}
      </Stack>
    </Modal>
  );
}
