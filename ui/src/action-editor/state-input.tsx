import { TextInput } from '@mantine/core';
import { type ReactNode, useId, useState } from 'react';
import type { Field } from '../api/types';
import { choiceLabel } from '../values/choice';
import { storedSpelling, type Suggestion, Suggestions } from '../values/suggestions';
import { useValuesInUse } from '../values/values-in-use';

interface Props {
  readonly resource: string;
  readonly field: Field;
  readonly label: string;
  readonly value: string | undefined;
  readonly onChange: (value: string | undefined) => void;
}

/** A state that nobody has listed. The application knows only its own spelling, which the screens do not show. */
export function StateInput({ resource, field, label, value, onChange }: Props): ReactNode {
  const { values, isLooking } = useValuesInUse(resource, field);
  const suggestions = values.map((one): Suggestion => [one, choiceLabel(one, field.format)]);
  const [text, setText] = useState(value ?? '');
  const list = useId();
  const isNew = value !== undefined && !isLooking && !values.includes(value);
  return (
    <>
      <TextInput
        className="field-input"
        aria-label={label}
        autoComplete="off"
        list={list}
        disabled={isLooking}
        placeholder={isLooking ? 'Looking for its values…' : undefined}
        description={isNew && 'This is not among the values in use. It is stored exactly as you spell it.'}
        inputWrapperOrder={['input', 'description']}
        value={text}
        onChange={({ target }) => {
          setText(target.value);
          onChange(storedSpelling(target.value, suggestions) || undefined);
        }}
        onBlur={() => setText(value ?? '')}
      />
      <Suggestions id={list} among={suggestions} />
    </>
  );
}
