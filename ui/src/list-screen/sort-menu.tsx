import { ActionIcon } from '@mantine/core';
import { IconArrowDown, IconArrowsSort, IconArrowUp, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { propertyName, type Sort } from '../../../src/ui-contract';
import { useResources } from '../api/queries';
import type { Resource } from '../api/types';
import { Dropdown } from '../kit/dropdown';
import { findProperty, labelOf } from '../values/properties';
import { PropertyPicker } from '../values/property-picker';

interface Props {
  readonly resource: Resource;
  readonly sort: readonly Sort[];
  readonly onChange: (sort: readonly Sort[]) => void;
}

export function SortMenu({ resource, sort, onChange }: Props): ReactNode {
  const resources = useResources();
  const names = sort.map(({ property }) => propertyName(property));
  const terms = sort.map(({ property, direction }, index) => {
    const found = findProperty(resources, resource, property);
    const label = found ? labelOf(found) : propertyName(property);
    const isDown = direction === 'desc';
    return (
      <li key={index}>
        <span className="clip grow">{label}</span>
        <button
          type="button"
          className="quiet"
          onClick={() => onChange(sort.with(index, { property, direction: isDown ? 'asc' : 'desc' }))}
        >
          {isDown ? <IconArrowDown /> : <IconArrowUp />}
          {isDown ? 'Descending' : 'Ascending'}
        </button>
        <ActionIcon
          size={24}
          aria-label={`Stop sorting by ${label}`}
          onClick={() => onChange(sort.toSpliced(index, 1))}
        >
          <IconX />
        </ActionIcon>
      </li>
    );
  });
  return (
    <Dropdown
      width={320}
      data-on={sort.length > 0 || undefined}
      label={
        <>
          <IconArrowsSort />
          Sort{sort.length > 1 && ` (${sort.length})`}
        </>
      }
    >
      {() => (
        <>
          {terms.length > 0 && <ol className="arranged">{terms}</ol>}
          <PropertyPicker
            resource={resource}
            placeholder={sort.length > 0 ? 'Then by…' : 'Sort by…'}
            accepts={(found, property) => found.kind === 'field' && found.field.sortable && !names.includes(property)}
            onPick={(property) => onChange([...sort, { property, direction: 'asc' }])}
          />
        </>
      )}
    </Dropdown>
  );
}
