import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props<Unit extends string> {
  /** The words for each. */
  readonly units: Readonly<Record<Unit, string>>;
  readonly value: NoInfer<Unit>;
  readonly disabled?: boolean;
  readonly onChange: (unit: NoInfer<Unit>) => void;
}

export function UnitSelect<Unit extends string>({ units, onChange, ...select }: Props<Unit>): ReactNode {
  return (
    <NativeSelect
      size="xs"
      label="Stored as"
      data={Object.entries<string>(units).map(([value, label]) => ({ value, label }))}
      {...select}
      onChange={({ target }) => onChange(target.value as Unit)}
    />
  );
}
