import { Group, Stack, TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { IconPlus } from '@tabler/icons-react';
import { type ReactNode, useId, useState } from 'react';
import { type FieldType, type FilterValue, NUMBER_TYPES, type Operator, OPERATORS } from '../../../src/ui-contract';
import { DECIMAL_MARK } from '../values/numbers';
import { storedSpelling, type Suggestion, Suggestions } from '../values/suggestions';
import { readTyped } from '../values/typed';
import { unitProps } from '../values/unit-props';

interface Props {
  readonly type: FieldType;
  readonly unit?: string;
  readonly suggestions: readonly Suggestion[];
  readonly operator: Operator;
  readonly values: readonly FilterValue[];
  readonly onChange: (values: readonly FilterValue[]) => void;
  readonly onDone: () => void;
}

interface InputProps {
  readonly type: FieldType;
  readonly unit?: string;
  /** The id of the values to suggest. */
  readonly list?: string;
  readonly label: string;
  readonly text: string;
  readonly onChange: (text: string) => void;
}

function ValueInput({ type, unit, list, label, text, onChange }: InputProps): ReactNode {
  if (type === 'timestamp') {
    const [day = '', clock = ''] = text.split('T');
    const set = (newDay: string, newClock: string): void =>
      onChange(newDay && newClock ? `${newDay}T${newClock}` : newDay);
    return (
      <Group gap={6} wrap="nowrap">
        <TextInput
          size="xs"
          flex={1}
          type="date"
          max="9999-12-31"
          aria-label={label}
          value={day}
          onChange={(event) => set(event.target.value, clock)}
        />
        <TextInput
          size="xs"
          type="time"
          aria-label={`${label}: time of day, optional`}
          disabled={!day}
          value={clock.slice(0, 5)}
          onChange={(event) => set(day, event.target.value)}
        />
      </Group>
    );
  }
  return (
    <TextInput
      size="xs"
      type={type === 'date' || type === 'time' ? type : 'text'}
      inputMode={NUMBER_TYPES.includes(type) ? 'decimal' : undefined}
      autoComplete="off"
      aria-label={label}
      placeholder={label}
      list={list}
      {...unitProps(unit)}
      error={readTyped(text, type).fault}
      value={text}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

/** Values that are typed: text, numbers, dates and times. They apply after a pause, or on leaving. */
export function ValueInputs({ type, unit, suggestions, operator, values, onChange, onDone }: Props): ReactNode {
  const { min, max } = OPERATORS[operator];
  const [texts, setTexts] = useState(() => {
    const given = values.flatMap((value) => (typeof value === 'object' ? [] : String(value)));
    const local = NUMBER_TYPES.includes(type) ? given.map((text) => text.replace('.', DECIMAL_MARK)) : given;
    return Array.from({ length: Math.max(1, min, local.length) }, (_, index) => local[index] ?? '');
  });
  const list = useId();
  const isWhole = ['eq', 'not_eq'].includes(operator);
  const apply = useDebouncedCallback(onChange, { delay: 350, flushOnUnmount: true });
  const edit = (next: string[]): void => {
    setTexts(next);
    const readings = next.map((text) => readTyped(isWhole ? storedSpelling(text, suggestions) : text, type));
    if (readings.some(({ fault }) => fault)) apply.cancel();
    else apply([...readings.flatMap(({ value }) => value ?? []), ...values.filter((value) => value === null)]);
  };
  return (
    <Stack
      gap={6}
      p={8}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' || !(event.target instanceof HTMLInputElement)) return;
        event.preventDefault();
        if (!texts.some((text) => readTyped(text, type).fault)) onDone();
      }}
    >
      {texts.map((text, index) => (
        <ValueInput
          key={index}
          type={type}
          unit={unit}
          list={suggestions[0] ? list : undefined}
          label={max === 2 ? (index ? 'To' : 'From') : index ? `Value ${index + 1}` : 'Value'}
          text={text}
          onChange={(next) => edit(texts.with(index, next))}
        />
      ))}
      {suggestions[0] && <Suggestions id={list} among={suggestions} />}
      {texts.length < max && (
        <button type="button" className="quiet" onClick={() => setTexts([...texts, ''])}>
          <IconPlus />
          Another value
        </button>
      )}
    </Stack>
  );
}
