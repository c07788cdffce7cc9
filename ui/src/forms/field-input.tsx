import { ActionIcon } from '@mantine/core';
import { IconBackspace, IconQuote } from '@tabler/icons-react';
import { DateTime } from 'luxon';
import { type ReactNode, useState } from 'react';
import { convertingFormat, NUMBER_TYPES } from '../../../src/ui-contract';
import { useTimeZone } from '../session/time-zone';
import { choicesOf } from '../values/choice';
import { DECIMAL_MARK } from '../values/numbers';
import { typedUnitOf } from '../values/quantities';
import { textOf } from '../values/value-view';
import { type Entry, type InputSpec, readEntry } from './entry';
import { ListInput } from './list-input';
import { type Frame, ScalarInput } from './scalar-input';
import './forms.css';

interface Props {
  readonly spec: InputSpec;
  /** Start from `entryOf`, and send what `readEntry` makes of it. */
  readonly entry: Entry;
  readonly onChange: (entry: Entry) => void;
  readonly error?: ReactNode;
  readonly description?: ReactNode;
  /** In place of "Not set" and "Empty text". */
  readonly placeholder?: string;
  /** What a number counts, in place of its format's unit. */
  readonly unit?: string;
  /** For a form that shows the label itself. */
  readonly hideLabel?: boolean;
  readonly autoFocus?: boolean;
}

/** When the clocks change, an hour is skipped or comes twice. */
function remarkOnTime(spec: InputSpec, entry: string, zone: string): string {
  const place = `${zone.replaceAll('_', ' ')} time`;
  const reading = /^[\d-]+T[\d:]+$/.test(entry) ? readEntry(spec, entry, zone) : undefined;
  const saved = reading && 'value' in reading ? DateTime.fromISO(textOf(reading.value), { zone }) : undefined;
  if (!saved?.isValid) return place;
  const [typed, clock] = [entry.slice(11, 16), saved.toFormat('HH:mm', { numberingSystem: 'latn' })];
  if (typed !== clock) return `${place} skips ${typed} on that day, so it is saved as ${clock}`;
  const isTwice = saved.getPossibleOffsets().length > 1;
  return isTwice ? `${place} has ${typed} twice on that day. It is saved as UTC${saved.toFormat('ZZ')}` : place;
}

/** What the user could not tell from the input alone. */
function remarkOn(spec: InputSpec, entry: Entry, zone: string): string | undefined {
  if (typeof entry !== 'string' || entry === '') return undefined;
  if (spec.type === 'timestamp') return remarkOnTime(spec, entry, zone);
  const { length } = Array.from(entry);
  if (spec.max_length && length > spec.max_length * 0.8) return `${length} of ${spec.max_length} characters`;
  // The number is read back in the unit that it was typed in.
  const typed: InputSpec = convertingFormat(spec) ? { ...spec, type: 'decimal', format: undefined } : spec;
  const reading = NUMBER_TYPES.includes(spec.type) ? readEntry(typed, entry, zone) : undefined;
  const understood = reading && 'value' in reading && textOf(reading.value).replace('.', DECIMAL_MARK);
  if (understood && /^-?(?:NaN|Infinity)$/.test(understood))
    return `${understood} is not an ordinary number. Did you mean to leave this empty?`;
  return understood && understood !== entry.trim() ? `Read as ${understood}` : undefined;
}

/** Switches between NULL and an empty value, which look alike in an input. */
function NullSwitch({ spec, entry, onChange }: Props): ReactNode {
  const empty = spec.type === 'text' ? '' : spec.type === 'array' && spec.element !== 'json' ? [] : null;
  if (entry === null && empty === null) return null;
  const words = entry === null ? `Make ${spec.label} empty, rather than NULL` : `Unset ${spec.label} (NULL)`;
  return (
    <ActionIcon
      size={24}
      className="unset"
      aria-label={words}
      title={words}
      onClick={() => onChange(entry === null ? empty : null)}
    >
      {entry === null ? <IconQuote /> : <IconBackspace />}
    </ActionIcon>
  );
}

/** The input for a value of any type. It keeps every digit, and keeps NULL apart from empty. */
export function FieldInput(props: Props): ReactNode {
  const { spec, entry, onChange, error, description, placeholder, unit, hideLabel, autoFocus } = props;
  const zone = useTimeZone();
  const [beganUnset] = useState(entry === null);
  const [isTyping, setTyping] = useState(false);
  const frame: Frame = {
    label: hideLabel ? undefined : spec.label,
    'aria-label': spec.label,
    description,
    withAsterisk: spec.required,
    autoFocus,
    // Half a number is no mistake yet.
    error: error ?? (isTyping ? undefined : readEntry(spec, entry, zone).fault),
    rightSection: spec.nullable && <NullSwitch {...props} />,
  };
  const remark = remarkOn(spec, entry, zone);
  const blank = entry === null ? 'Not set' : spec.type === 'text' ? 'Empty text' : '';
  const isList = typeof entry !== 'string' && (entry !== null || (spec.type === 'array' && spec.element !== 'json'));
  return (
    <div className="field-input" onFocus={() => setTyping(true)} onBlur={() => setTyping(false)}>
      {isList ? (
        <ListInput spec={spec} items={entry} onChange={onChange} frame={frame} />
      ) : (
        <ScalarInput
          spec={spec}
          text={entry}
          placeholder={placeholder ?? blank}
          unit={unit ?? typedUnitOf(spec.format, spec.currency)}
          // Erasing what was just typed goes back to NULL, not on to an empty text.
          onChange={(text) => onChange(text === '' && beganUnset && !choicesOf(spec) ? null : text)}
          frame={frame}
        />
      )}
      {remark && <small className="dim">{remark}</small>}
    </div>
  );
}
