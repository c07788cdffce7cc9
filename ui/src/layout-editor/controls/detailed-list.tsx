import { Input, TextInput } from '@mantine/core';
import { IconChevronDown, IconChevronRight } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { FilterGroup } from '../../../../src/ui-contract';
import type { Resource } from '../../api/types';
import { FilterBuilder } from '../../filters/filter-builder';
import { NO_FILTER } from '../../filters/tree';
import { SortableList } from '../../sortable/sortable-list';
import { DetailsBox } from './details-box';
import { LONGEST_NAME } from './text-setting';
import { useUnfolded } from './use-unfolded';

interface Props<Item> {
  readonly label: string;
  readonly items: readonly Item[];
  readonly onChange: (items: Item[]) => void;
  /** What an item is called while it has no name of its own. */
  readonly nameOf: (item: Item) => string;
  readonly details: (item: Item, change: (item: Item) => void) => ReactNode;
  readonly adder: (add: (item: Item) => void) => ReactNode;
}

export function Part({ label, children }: { readonly label: string; readonly children: ReactNode }): ReactNode {
  return (
    <Input.Wrapper label={label} labelElement="div" size="xs">
      <div>{children}</div>
    </Input.Wrapper>
  );
}

interface FilterProps {
  readonly resource: Resource;
  readonly value: FilterGroup | undefined;
  readonly onChange: (filter: FilterGroup | undefined) => void;
}

/** Narrows some related records, or leaves them all. */
export function FilterPart({ resource, value = NO_FILTER, onChange }: FilterProps): ReactNode {
  return (
    <Part label="Only some of them">
      <FilterBuilder
        resource={resource}
        value={value}
        onChange={(filter) => onChange(filter.expressions.length > 0 ? filter : undefined)}
      />
    </Part>
  );
}

/** A sortable list whose items have a name and further settings, which open below them. */
export function DetailedList<Item extends { readonly label?: string }>(props: Props<Item>): ReactNode {
  const { label, items, onChange, nameOf, details, adder } = props;
  const unfolded = useUnfolded(items, false);
  const add = (item: Item): void => {
    unfolded.set(items.length, true);
    onChange([...items, item]);
  };
  const reorder = (next: Item[]): void => {
    unfolded.follow(next);
    onChange(next);
  };
  return (
    <>
      <SortableList label={label} items={items} onChange={reorder}>
        {(item, index) => {
          const [name, isOpen] = [item.label?.trim() || nameOf(item), unfolded.has(index)];
          const change = (next: Item): void => onChange(items.with(index, next));
          return {
            label: name,
            content: (
              <button
                type="button"
                className="layout-opener"
                aria-expanded={isOpen}
                onClick={() => unfolded.set(index, !isOpen)}
              >
                {isOpen ? <IconChevronDown /> : <IconChevronRight />}
                <span className="clip grow">{name}</span>
              </button>
            ),
            below: isOpen && (
              <DetailsBox label={name}>
                <TextInput
                  size="xs"
                  label="Name"
                  maxLength={LONGEST_NAME}
                  placeholder={nameOf(item)}
                  value={item.label ?? ''}
                  onChange={({ target }) => change({ ...item, label: target.value })}
                />
                {details(item, change)}
              </DetailsBox>
            ),
          };
        }}
      </SortableList>
      {adder(add)}
    </>
  );
}
