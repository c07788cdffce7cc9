import { IconChevronDown, IconChevronRight } from '@tabler/icons-react';
import { type ReactNode, useId, useState } from 'react';
import { flushSync } from 'react-dom';
import { type Family, moved } from '../../sortable/moves';
import { FamilyList, SortableList } from '../../sortable/sortable-list';
import type { Row } from '../../sortable/sortable-row';
import { formatNumber } from '../../values/numbers';
import { AddButton } from './adders';
import { LONGEST_NAME } from './text-setting';
import { useUnfolded } from './use-unfolded';

/** Several groups with more items than this in all start folded. */
const MOST_UNFOLDED = 30;

interface Props<Group, Item> {
  readonly label: string;
  /** What a group is called, such as "section". */
  readonly noun: string;
  readonly most: number;
  readonly groups: readonly Group[];
  readonly onChange: (groups: Group[]) => void;
  readonly itemsOf: (group: Group) => readonly Item[];
  /** The group with other items. It is given only a label for a new group. */
  readonly withItems: (group: Group | { readonly label: string }, items: Item[]) => Group;
  readonly row: (item: Item, change: (item: Item) => void) => Row;
  /** Before a group's name. */
  readonly tools?: (group: Group, change: (group: Group) => void) => ReactNode;
  /** Below a group's items. `take` puts an item last in the group, and takes it out of any other. */
  readonly footer: (group: Group, take: (item: Item) => void, change: (group: Group) => void) => ReactNode;
}

/** Named groups in order, with items that can move from one to another. */
export function GroupedList<Group extends { readonly label: string }, Item>(props: Props<Group, Item>): ReactNode {
  const { label, noun, most, groups, onChange, itemsOf, withItems, row, tools, footer } = props;
  const lists = groups.map(itemsOf);
  const [startsOpen] = useState(lists.length === 1 || lists.flat().length <= MOST_UNFOLDED);
  const unfolded = useUnfolded(groups, startsOpen);
  const id = useId();
  const nameOf = (group: Group): string => group.label.trim() || `the unnamed ${noun}`;
  const fill = (next: readonly Item[][]): void => onChange(groups.map((group, at) => withItems(group, next[at] ?? [])));
  const family: Family = {
    id,
    lists: groups.map((group) => ({ label: nameOf(group), size: itemsOf(group).length })),
    onMove(from, to) {
      unfolded.set(to.list, true);
      fill(moved(lists, from, to));
    },
  };
  const add = (): void => {
    flushSync(() => {
      unfolded.set(groups.length, true);
      onChange([...groups, withItems({ label: '' }, [])]);
    });
    document.getElementById(`${id}-name-${groups.length}`)?.focus();
  };
  const reorder = (next: Group[]): void => {
    unfolded.follow(next);
    onChange(next);
  };

  const groupRow = (group: Group, list: number): Row => {
    const [items, name, isOpen] = [itemsOf(group), nameOf(group), unfolded.has(list)];
    const change = (next: Group): void => onChange(groups.with(list, next));
    const take = (item: Item): void =>
      fill(lists.map((some, at) => [...some.filter((other) => other !== item), ...(at === list ? [item] : [])]));
    const rows = (isOpen ? items : []).map((item, index) => ({
      ...row(item, (next) => change(withItems(group, items.with(index, next)))),
      onRemove: () => change(withItems(group, items.toSpliced(index, 1))),
    }));
    return {
      label: `the ${noun} ${group.label}`.trim(),
      content: (
        <>
          {tools?.(group, change)}
          <input
            id={`${id}-name-${list}`}
            className="layout-group-name"
            aria-label={`Name of ${noun} ${list + 1}`}
            placeholder={`Name this ${noun}`}
            maxLength={LONGEST_NAME}
            autoComplete="off"
            value={group.label}
            onChange={({ target }) => change({ ...group, label: target.value })}
          />
          <button
            type="button"
            className="quiet layout-fold"
            aria-label={`Contents of ${name}`}
            aria-expanded={isOpen}
            onClick={() => unfolded.set(list, !isOpen)}
          >
            {!isOpen && <span className="dim figures">{formatNumber(items.length)}</span>}
            {isOpen ? <IconChevronDown /> : <IconChevronRight />}
          </button>
        </>
      ),
      below: (
        <div className="layout-members">
          <FamilyList family={family} list={list} rows={rows} empty={isOpen && 'Drag something here, or add it.'} />
          {isOpen && <div className="layout-members-footer">{footer(group, take, change)}</div>}
        </div>
      ),
    };
  };
  return (
    <div className="layout-groups">
      <SortableList label={label} items={groups} onChange={reorder}>
        {groupRow}
      </SortableList>
      <AddButton label={`Add a ${noun}`} room={[groups.length, most]} onClick={add} />
    </div>
  );
}
