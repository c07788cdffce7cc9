import {
  type Active,
  type CollisionDetection,
  DndContext,
  type DragMoveEvent,
  DragOverlay,
  PointerSensor,
  useSensor,
  useSensors,
} from '@dnd-kit/core';
import { VisuallyHidden } from '@mantine/core';
import { IconGripVertical } from '@tabler/icons-react';
import { createContext, type ReactNode, useState } from 'react';
import { createPortal } from 'react-dom';
import { useStore } from '../browser/store';
import { announcement, handleId, moveItem } from './announce';
import { type Family, landing, type Place } from './moves';
import './sortable.css';

/** What dnd-kit carries for a row, or for a list that shows none. */
export interface Spot {
  readonly family: Family;
  readonly place: Place;
  readonly label: string;
  readonly isRow: boolean;
}

/** The gap that a drop would fill, named as the handle after it is. */
export const Gap = createContext<string | undefined>(undefined);

export const HOW_TO_MOVE = 'how-to-move';

/** A drop this far to the side of a list is taken for a change of mind. */
const ASTRAY = 80;
const SILENT = (): undefined => undefined;
const ACCESSIBILITY = {
  announcements: { onDragStart: SILENT, onDragOver: SILENT, onDragEnd: SILENT, onDragCancel: SILENT },
  restoreFocus: false,
};
// Anything less is a click, which opens the handle's menu.
const DRAG_START = { activationConstraint: { distance: 4 } };

const spotOf = ({ data }: Pick<Active, 'data'>): Spot => data.current as Spot;

const nearestGap: CollisionDetection = ({ active, droppableContainers, droppableRects, pointerCoordinates: at }) =>
  droppableContainers
    .flatMap((container) => {
      const [{ family, place, isRow }, box] = [spotOf(container), droppableRects.get(container.id)];
      if (!at || !box || family.id !== spotOf(active).family.id) return [];
      if (at.x < box.left - ASTRAY || at.x > box.right + ASTRAY) return [];
      const gap = isRow && at.y > box.top + box.height / 2 ? { ...place, index: place.index + 1 } : place;
      return { id: container.id, data: { gap, distance: Math.max(box.top - at.y, at.y - box.bottom, 0) } };
    })
    .sort((a, b) => a.data.distance - b.data.distance)
    .slice(0, 1);

const gapOf = ({ collisions }: DragMoveEvent): Place | undefined => collisions?.[0]?.data?.gap as Place | undefined;

function Announcer(): ReactNode {
  return <VisuallyHidden role="status">{useStore(announcement)}</VisuallyHidden>;
}

/** Goes once around all the sortable lists of a page. Nothing moves until the drop: a line shows where it will land. */
export function SortableArea({ children }: { readonly children: ReactNode }): ReactNode {
  const [dragged, setDragged] = useState<string>();
  const [gap, setGap] = useState<string>();
  const sensors = useSensors(useSensor(PointerSensor, DRAG_START));
  const follow = (event: DragMoveEvent): void => {
    const [{ family, place }, over] = [spotOf(event.active), gapOf(event)];
    setGap(over && landing(place, over) && handleId(family, over));
  };
  const stop = (): void => {
    setDragged(undefined);
    setGap(undefined);
  };
  const drop = (event: DragMoveEvent): void => {
    const [{ family, place, label }, over] = [spotOf(event.active), gapOf(event)];
    const to = over && landing(place, over);
    stop();
    // dnd-kit calls this within a batch of its own, where React cannot be made to draw at once.
    if (to) queueMicrotask(() => moveItem(family, label, place, to));
  };
  const overlay = (
    <DragOverlay dropAnimation={null} style={{ height: 'auto' }}>
      {dragged !== undefined && (
        <div className="sortable-dragged">
          <IconGripVertical />
          <span className="clip">{dragged}</span>
        </div>
      )}
    </DragOverlay>
  );
  return (
    <DndContext
      sensors={sensors}
      accessibility={ACCESSIBILITY}
      collisionDetection={nearestGap}
      onDragStart={({ active }) => setDragged(spotOf(active).label)}
      onDragMove={follow}
      onDragOver={follow}
      onDragEnd={drop}
      onDragCancel={stop}
    >
      <Gap value={gap}>{children}</Gap>
      {createPortal(overlay, document.body)}
      <span id={HOW_TO_MOVE} hidden>
        Press the up or down arrow to move it, or Enter for more places.
      </span>
      <Announcer />
    </DndContext>
  );
}
