import { Checkbox } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Resources } from '../api/queries';
import { type Column, columnsOf, fieldsFor } from '../list/columns';
import type { List } from '../list/use-list';

export interface ExportColumns {
  /** What the list shows, after the key, which lets the file be imported again. */
  readonly shown: readonly string[];
  readonly offered: readonly Column[];
}

/** A list shows a related record by its name, so the file does too. */
function byName(column: Column): Column {
  const { found, property } = column;
  const name = found.kind === 'relation' && found.target.label_field;
  return name ? { ...column, property: `${property}.${name}` } : column;
}

export function exportColumns(resources: Resources, { resource, columns }: List): ExportColumns {
  const shown = [...new Set([...resource.key, ...fieldsFor(columns.map(byName))])];
  return { shown, offered: columnsOf(resources, resource, [...shown, ...resource.fields.map(({ name }) => name)]) };
}

interface Props {
  readonly columns: ExportColumns;
  readonly value: readonly string[];
  readonly onChange: (properties: readonly string[]) => void;
}

export function ColumnChoice({ columns: { shown, offered }, value, onChange }: Props): ReactNode {
  const presets = { 'As shown': shown, All: offered.map(({ property }) => property), None: [] };
  return (
    <div role="group" aria-label="Columns">
      <div className="export-heading">
        <span>Columns</span>
        <span className="dim figures grow">
          {value.length} of {offered.length}
        </span>
        {Object.entries(presets).map(([name, properties]) => (
          <button key={name} type="button" className="quiet" onClick={() => onChange(properties)}>
            {name}
          </button>
        ))}
      </div>
      <div className="export-columns">
        {offered.map(({ property, label, found }) => (
          <Checkbox
            key={property}
            label={found.kind === 'field' && found.field.masked ? `${label} (masked)` : label}
            checked={value.includes(property)}
            onChange={({ target }) =>
              onChange(target.checked ? [...value, property] : value.filter((other) => other !== property))
            }
          />
        ))}
      </div>
    </div>
  );
}
