import { type ReactNode, useState } from 'react';
import { type Assignment, ExactNumber } from '../../../src/ui-contract';
import { type Entry, entryOf, type InputSpec, readEntry } from '../forms/entry';
import { FieldInput } from '../forms/field-input';
import { useTimeZone } from '../session/time-zone';
import { choicesOf } from '../values/choice';

type Constant = Assignment['value'];

interface Props {
  readonly spec: InputSpec;
  /** Only the first is shown. From then on the input keeps what was typed. */
  readonly value: Constant;
  /** Null for an empty input, and undefined for one that cannot be read. */
  readonly onChange: (value: Constant) => void;
  readonly unit?: string;
  readonly hideLabel?: boolean;
}

export function TypedInput({ spec, value = null, onChange, ...frame }: Props): ReactNode {
  const zone = useTimeZone();
  const [entry, setEntry] = useState(() => entryOf(spec, value, zone));
  const change = (next: Entry): void => {
    setEntry(next);
    const reading = readEntry(spec, next, zone);
    const read = reading.fault === undefined ? reading.value : undefined;
    onChange(read instanceof ExactNumber ? read.digits : (read as Constant));
  };
  return (
    <FieldInput {...frame} spec={spec} entry={entry} onChange={change} placeholder={choicesOf(spec) ? 'Choose…' : ''} />
  );
}

interface NumberProps extends Pick<Props, 'unit'> {
  readonly label: string;
  readonly value: string | number | undefined;
  /** Undefined for an empty input, and '' for what is not a number. */
  readonly onChange: (value: string | undefined) => void;
}

/** A number with every digit, in the unit that people see. */
export function NumberInput({ label, value, unit, onChange }: NumberProps): ReactNode {
  return (
    <TypedInput
      spec={{ name: '', label, type: 'decimal', nullable: false }}
      value={value === '' ? null : value}
      unit={unit}
      onChange={(next) => onChange(next === null ? undefined : String(next ?? ''))}
    />
  );
}
