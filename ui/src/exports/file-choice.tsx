import { Checkbox, Radio, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { FileOptions } from '../../../src/ui-contract';
import { DECIMAL_MARK } from '../values/numbers';

const FORMATS = {
  xlsx: ['Excel', 'Keeps long numbers and leading zeros. Holds about a million rows.'],
  csv: ['CSV', 'Any number of rows. A spreadsheet that opens it may round long numbers.'],
  jsonl: ['JSON Lines', 'One record a line, with values as they are stored, for programs.'],
} as const;

const POINT = { delimiter: 'comma', decimal: 'point' } as const;
const COMMA = { delimiter: 'semicolon', decimal: 'comma' } as const;

/** Excel expects semicolons wherever the decimal mark is a comma. */
export const USUAL_FILE: FileOptions = {
  format: 'csv',
  timestamps: 'exact',
  ...(DECIMAL_MARK === ',' ? COMMA : POINT),
};

interface Props {
  readonly value: FileOptions;
  readonly onChange: (options: FileOptions) => void;
  /** Given if any of the columns is a timestamp. */
  readonly timeZone: string | undefined;
  readonly mayImport: boolean;
  /** Whether any of the columns is shown otherwise than it is stored. */
  readonly hasUnits?: boolean;
}

export function FileChoice({ value, onChange, timeZone, mayImport, hasUnits }: Props): ReactNode {
  const { format, decimal, timestamps, baseline, units } = value;
  return (
    <Stack gap="sm">
      <Radio.Group label="Format" value={format} onChange={(chosen) => onChange({ ...value, format: chosen })}>
        <div className="export-choices">
          {Object.entries(FORMATS).map(([name, [label]]) => (
            <Radio size="xs" key={name} value={name} label={label} data-autofocus={name === format || undefined} />
          ))}
        </div>
        <small className="dim">{FORMATS[format][1]}</small>
      </Radio.Group>
      {format !== 'jsonl' && mayImport && (
        <Checkbox
          label="For editing and importing again"
          description="Adds a column of codes, so that an import saves only the cells that you change"
          checked={baseline === 'true'}
          onChange={({ target }) => onChange({ ...value, baseline: target.checked ? 'true' : 'false' })}
        />
      )}
      {format !== 'jsonl' && hasUnits && (
        <Checkbox
          label="Amounts and states as on screen"
          description="Such as 129.99 and Paid, where 12999 and 2 are stored. Either way, the header names the unit"
          checked={units === 'shown'}
          onChange={({ target }) => onChange({ ...value, units: target.checked ? 'shown' : 'stored' })}
        />
      )}
      {format === 'csv' && (
        <Checkbox
          label="Semicolons and decimal commas"
          description="For Excel where numbers are written 1234,50"
          checked={decimal === 'comma'}
          onChange={({ target }) => onChange({ ...value, ...(target.checked ? COMMA : POINT) })}
        />
      )}
      {format !== 'jsonl' && timeZone && (
        <Checkbox
          label="Times as spreadsheet dates"
          description={`In ${timeZone}, to the second${mayImport ? '. Leave this off to import the file again' : ''}`}
          checked={timestamps === 'local'}
          onChange={({ target }) => onChange({ ...value, timestamps: target.checked ? 'local' : 'exact' })}
        />
      )}
    </Stack>
  );
}
