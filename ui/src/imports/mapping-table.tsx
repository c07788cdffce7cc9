import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Resource } from '../api/types';
import { Message } from '../kit/states';
import type { MappedColumn } from './send-file';

interface Props {
  readonly resource: Resource;
  readonly mapping: readonly MappedColumn[];
  /** What the user has chosen, by letter. It shows before the server has answered. */
  readonly chosen: Readonly<Record<string, string>>;
  readonly onChoose: (letter: string, field: string) => void;
}

/** No field can have this name. */
const UNDECIDED = '\0';

function Remark({ column, resource }: { readonly column: MappedColumn; readonly resource: Resource }): ReactNode {
  const { use, note, unit, date_order: order, decimal_mark: mark } = column;
  if (use === 'unknown' || use === 'match') {
    return (
      <span className="badge" data-tone={use === 'match' ? 'green' : 'amber'}>
        {use === 'match' ? 'Finds the record' : 'Not recognised'}
      </span>
    );
  }
  if (use === 'baseline') return 'Tells your edits from old values';
  if (note) return <Message text={`${use === 'ignored' ? 'Left out' : 'Cannot change'}: ${note}`} />;
  if (order) return order === 'dmy' ? 'Day first' : 'Month first';
  if (unit) return `Read in ${unit}`;
  const type = resource.fields.find(({ name }) => name === column.field)?.type;
  return mark && type !== 'integer' && type !== 'bigint' && `Decimal ${mark}`;
}

export function MappingTable({ resource, mapping, chosen, onChoose }: Props): ReactNode {
  const fields = resource.fields
    .filter(({ name, creatable, editable }) => creatable || editable || resource.key.includes(name))
    .map(({ name, label }) => ({ value: name, label }));
  return (
    <table className="table" aria-label="Columns">
      <thead>
        <tr>
          <th scope="col">In the file</th>
          <th scope="col">First value</th>
          <th scope="col">Goes to</th>
          <th scope="col">Note</th>
        </tr>
      </thead>
      <tbody>
        {mapping.map((column) => {
          const { letter, use, field, example } = column;
          const value = chosen[letter] ?? (use === 'unknown' ? UNDECIDED : (field ?? ''));
          const undecided = value === UNDECIDED ? [{ value, label: 'Choose…', disabled: true }] : [];
          return (
            <tr key={letter}>
              <td>
                <span className="unit">{letter}</span>
                {column.column || <span className="dim">No header</span>}
              </td>
              <td className="dim">{example}</td>
              <td>
                {use !== 'baseline' && (
                  <NativeSelect
                    size="xs"
                    w={200}
                    aria-label={`Field for ${column.column || `column ${letter}`}`}
                    data={[...undecided, { value: '', label: 'Leave out' }, ...fields]}
                    value={value}
                    onChange={(event) => onChoose(letter, event.target.value)}
                  />
                )}
              </td>
              <td className="dim">
                <Remark column={column} resource={resource} />
              </td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
