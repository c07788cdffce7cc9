import { useDroppable } from '@dnd-kit/core';
import { type ReactNode, use, useId } from 'react';
import { handleId, listId } from './announce';
import { type Family, moved } from './moves';
import { Gap, type Spot } from './sortable-area';
import { type Row, SortableRow } from './sortable-row';

interface MemberProps {
  readonly family: Family;
  readonly list: number;
  /** None for a list that is folded away. What is dropped on it then goes to its end. */
  readonly rows: readonly Row[];
  /** Shown while there are no rows. */
  readonly empty?: ReactNode;
}

/** One of several lists, between which items can move. */
export function FamilyList({ family, list, rows, empty }: MemberProps): ReactNode {
  const { label = '', size = 0 } = family.lists[list] ?? {};
  const [id, end] = [listId(family, list), { list, index: size }];
  const data = { family, place: end, label, isRow: false } satisfies Spot;
  const { setNodeRef } = useDroppable({ id, data, disabled: rows.length > 0 });
  const isAimedAt = use(Gap) === handleId(family, end) && rows.length === 0;
  return (
    <div id={id} className="sortable" role="group" aria-label={label} tabIndex={-1}>
      {rows.length === 0 ? (
        <div ref={setNodeRef} className="sortable-empty" data-gap={isAimedAt ? 'below' : undefined}>
          {empty}
        </div>
      ) : (
        <ol>
          {rows.map((row, index) => (
            <SortableRow key={index} {...row} family={family} place={{ list, index }} isLast={index === size - 1} />
          ))}
        </ol>
      )}
    </div>
  );
}

interface Props<Item> {
  readonly label: string;
  readonly items: readonly Item[];
  readonly onChange: (items: Item[]) => void;
  /** A list keeps this many items at least. */
  readonly fewest?: number;
  readonly empty?: ReactNode;
  readonly children: (item: Item, index: number) => Omit<Row, 'onRemove'>;
}

/** A list to put in order, by pointer, touch or keyboard. It has to be inside a `SortableArea`. */
export function SortableList<Item>({ label, items, onChange, fewest = 0, empty, children }: Props<Item>): ReactNode {
  const family: Family = {
    id: useId(),
    lists: [{ label, size: items.length }],
    onMove: (from, to) => onChange(moved([items], from, to).flat()),
  };
  const rows = items.map((item, index) => ({
    ...children(item, index),
    onRemove: items.length > fewest ? () => onChange(items.toSpliced(index, 1)) : undefined,
  }));
  return <FamilyList family={family} list={0} rows={rows} empty={empty} />;
}
