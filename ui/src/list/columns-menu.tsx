import { ActionIcon } from '@mantine/core';
import { IconChevronDown, IconChevronUp, IconColumns3, IconGripVertical, IconX } from '@tabler/icons-react';
import { type ReactNode, useRef } from 'react';
import type { Resource } from '../api/types';
import { Dropdown } from '../kit/dropdown';
import { PropertyPicker } from '../values/property-picker';
import { type Column, isShowable } from './columns';

interface Props {
  readonly resource: Resource;
  readonly columns: readonly Column[];
  readonly isDefault: boolean;
  /** No fields at all means the default columns. */
  readonly onChange: (fields: readonly string[]) => void;
}

export function ColumnsMenu({ resource, columns, isDefault, onChange }: Props): ReactNode {
  const dragged = useRef(0);
  const fields = columns.map(({ property }) => property);
  const move = (from: number, to: number): void => {
    if (to >= 0 && to < fields.length)
      onChange(fields.toSpliced(from, 1).toSpliced(to, 0, ...fields.slice(from, from + 1)));
  };
  const shown = columns.map(({ property, label }, index) => (
    <li
      key={property}
      draggable
      onDragStart={() => (dragged.current = index)}
      onDragOver={(event) => event.preventDefault()}
      onDrop={() => move(dragged.current, index)}
    >
      <IconGripVertical className="dim" />
      <span className="clip grow">{label}</span>
      <ActionIcon size={24} aria-label={`Move ${label} earlier`} onClick={() => move(index, index - 1)}>
        <IconChevronUp />
      </ActionIcon>
      <ActionIcon size={24} aria-label={`Move ${label} later`} onClick={() => move(index, index + 1)}>
        <IconChevronDown />
      </ActionIcon>
      <ActionIcon
        size={24}
        aria-label={`Hide ${label}`}
        disabled={fields.length === 1}
        onClick={() => onChange(fields.toSpliced(index, 1))}
      >
        <IconX />
      </ActionIcon>
    </li>
  ));
  return (
    <Dropdown
      width={300}
      data-on={!isDefault || undefined}
      label={
        <>
          <IconColumns3 />
          Columns
        </>
      }
    >
      {() => (
        <>
          <ol className="arranged">{shown}</ol>
          <PropertyPicker
            resource={resource}
            placeholder="Add a column…"
            accepts={(found, property) => isShowable(found) && !fields.includes(property)}
            onPick={(property) => onChange([...fields, property])}
          />
          {!isDefault && (
            <div className="panel-footer">
              <button type="button" className="quiet" onClick={() => onChange([])}>
                Reset columns
              </button>
            </div>
          )}
        </>
      )}
    </Dropdown>
  );
}
