import { Menu } from '@mantine/core';
import type { ReactNode } from 'react';
import { type Family, type Place, stepFrom } from './moves';

interface Props {
  readonly family: Family;
  readonly place: Place;
  readonly onMove: (to: Place) => void;
  readonly onClose: () => void;
}

/** Moves an item without a drag or the arrow keys, as a screen reader or an unsteady hand needs. */
export function MoveMenu({ family, place, onMove, onClose }: Props): ReactNode {
  const { list, index } = place;
  const last = (family.lists[list]?.size ?? 0) - 1;
  const choices: readonly (readonly [string, Place | undefined])[] = [
    ['Move up', stepFrom(family, place, -1)],
    ['Move down', stepFrom(family, place, 1)],
    ['Move to the top', index > 0 ? { list, index: 0 } : undefined],
    ['Move to the bottom', index < last ? { list, index: last } : undefined],
    ...family.lists.flatMap(({ label, size }, other) =>
      other === list ? [] : [[`Move to ${label}`, { list: other, index: size }] as const],
    ),
  ];
  return (
    <Menu opened onClose={onClose} closeOnItemClick={false} returnFocus={false}>
      <Menu.Target>
        <span className="sortable-anchor" role="button" aria-label="Move" aria-hidden />
      </Menu.Target>
      <Menu.Dropdown className="sortable-menu">
        {choices.map(([words, to], at) => (
          <Menu.Item key={at} disabled={!to} onClick={() => to && onMove(to)}>
            {words}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
