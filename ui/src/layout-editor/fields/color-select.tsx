import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Format } from '../../../../src/ui-contract';
import { valueAt, withValueAt } from '../draft/json';

export type Labels = Extract<Format, { kind: 'labels' }>;

const COLORS = { '': 'Automatic', plain: 'Grey', green: 'Green', amber: 'Amber', red: 'Red', blue: 'Blue' };

interface Props {
  /** The stored value that it colours. */
  readonly value: string;
  readonly name: string;
  readonly format: Labels;
  readonly onChange: (format: Labels) => void;
}

export function ColorSelect({ value, name, format, onChange }: Props): ReactNode {
  return (
    <NativeSelect
      size="xs"
      aria-label={`Colour for ${name}`}
      data={Object.entries(COLORS).map(([tone, label]) => ({ value: tone, label }))}
      value={(valueAt(format, ['colors', value]) ?? '') as string}
      onChange={({ target }) => onChange(withValueAt(format, ['colors', value], target.value || undefined))}
    />
  );
}
