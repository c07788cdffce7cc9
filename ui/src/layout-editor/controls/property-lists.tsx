import { IconArrowDown, IconArrowUp } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { propertyName, type Sort } from '../../../../src/ui-contract';
import { useResources } from '../../api/queries';
import type { Resource } from '../../api/types';
import { isShowable } from '../../list/columns';
import { SortableList } from '../../sortable/sortable-list';
import { PropertyPicker } from '../../values/property-picker';
import { propertyWords } from '../draft/words';
import { AddDropdown } from './adders';
import { PropertyName } from './property-row';

const MOST_COLUMNS = 30;

interface Props<Item> {
  readonly label: string;
  readonly resource: Resource;
  readonly value: readonly Item[];
  readonly onChange: (value: Item[]) => void;
}

export function ColumnList({ label, resource, value, onChange }: Props<string>): ReactNode {
  const resources = useResources();
  return (
    <>
      <SortableList label={label} items={value} fewest={1} onChange={onChange}>
        {(property) => ({
          label: propertyWords(resources, resource, property),
          content: <PropertyName resource={resource} property={property} />,
        })}
      </SortableList>
      <AddDropdown label="Add columns" room={[value.length, MOST_COLUMNS]}>
        {() => (
          <PropertyPicker
            resource={resource}
            placeholder="Add a column…"
            accepts={(found, property) => isShowable(found) && !value.includes(property)}
            onPick={(property) => onChange([...value, property])}
          />
        )}
      </AddDropdown>
    </>
  );
}

export function SortList({ label, resource, value, onChange }: Props<Sort>): ReactNode {
  const resources = useResources();
  const names = value.map(({ property }) => propertyName(property));
  return (
    <>
      <SortableList label={label} items={value} onChange={onChange}>
        {({ property, direction }, index) => ({
          label: propertyWords(resources, resource, property),
          content: (
            <>
              <PropertyName resource={resource} property={property} />
              <button
                type="button"
                className="quiet"
                onClick={() =>
                  onChange(value.with(index, { property, direction: direction === 'desc' ? 'asc' : 'desc' }))
                }
              >
                {direction === 'desc' ? <IconArrowDown /> : <IconArrowUp />}
                {direction === 'desc' ? 'Descending' : 'Ascending'}
              </button>
            </>
          ),
        })}
      </SortableList>
      <AddDropdown label={value.length > 0 ? 'Then by' : 'Sort by'}>
        {(close) => (
          <PropertyPicker
            resource={resource}
            placeholder="Sort by…"
            accepts={(found, property) => found.kind === 'field' && found.field.sortable && !names.includes(property)}
            onPick={(property) => {
              close();
              onChange([...value, { property, direction: 'asc' }]);
            }}
          />
        )}
      </AddDropdown>
    </>
  );
}
