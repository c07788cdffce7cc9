import { useDraggable, useDroppable } from '@dnd-kit/core';
import { useMergedRef } from '@mantine/hooks';
import { IconGripVertical, IconX } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactNode, use, useState } from 'react';
import { handleId, moveItem, removeItem } from './announce';
import { MoveMenu } from './move-menu';
import { type Family, type Place, stepFrom } from './moves';
import { Gap, HOW_TO_MOVE, type Spot } from './sortable-area';

export interface Row {
  /** What it is called while it is dragged, and to a screen reader. */
  readonly label: string;
  /** Between the handle and the cross. By default, the label. */
  readonly content?: ReactNode;
  readonly below?: ReactNode;
  readonly onRemove?: () => void;
}

interface Props extends Row {
  readonly family: Family;
  readonly place: Place;
  readonly isLast: boolean;
}

const STEPS: Readonly<Record<string, 1 | -1 | undefined>> = { ArrowUp: -1, ArrowDown: 1 };

export function SortableRow({ family, place, isLast, label, content, below, onRemove }: Props): ReactNode {
  const id = handleId(family, place);
  const data = { family, place, label, isRow: true } satisfies Spot;
  const { listeners, isDragging, setNodeRef } = useDraggable({ id, data });
  const row = useMergedRef(setNodeRef, useDroppable({ id, data }).setNodeRef);
  const [isChoosing, setChoosing] = useState(false);
  const gap = use(Gap);
  const isBeforeGap = isLast && gap === handleId(family, { ...place, index: place.index + 1 });

  const move = (to: Place | undefined): void => {
    setChoosing(false);
    if (to) moveItem(family, label, place, to);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    move(stepFrom(family, place, step));
  };
  const closeMenu = (): void => {
    setChoosing(false);
    document.getElementById(id)?.focus();
  };
  return (
    <li
      ref={row}
      data-dragged={isDragging || undefined}
      data-gap={gap === id ? 'above' : isBeforeGap ? 'below' : undefined}
    >
      <div className="sortable-row">
        <button
          type="button"
          id={id}
          className="sortable-button sortable-handle"
          aria-label={`Move ${label}`}
          aria-describedby={HOW_TO_MOVE}
          aria-haspopup="menu"
          title="Drag, or press ↑ or ↓"
          {...listeners}
          onKeyDown={onKeyDown}
          onClick={() => setChoosing(true)}
        >
          <IconGripVertical />
        </button>
        {isChoosing && <MoveMenu family={family} place={place} onMove={move} onClose={closeMenu} />}
        {content ?? <span className="clip grow">{label}</span>}
        {onRemove && (
          <button
            type="button"
            className="sortable-button"
            aria-label={`Remove ${label}`}
            onClick={() => removeItem(family, label, place, onRemove)}
          >
            <IconX />
          </button>
        )}
      </div>
      {below}
    </li>
  );
}
