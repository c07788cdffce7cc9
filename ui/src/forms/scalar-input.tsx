import { NativeSelect, Textarea, TextInput } from '@mantine/core';
import { type ReactNode, useId, useState } from 'react';
import { NUMBER_TYPES } from '../../../src/ui-contract';
import { choiceLabel, choicesOf } from '../values/choice';
import { storedSpelling, Suggestions, suggestionsFor } from '../values/suggestions';
import { unitProps } from '../values/unit-props';
import type { InputSpec } from './entry';

/** What Mantine's inputs have in common. */
export interface Frame {
  readonly label?: string;
  readonly 'aria-label'?: string;
  readonly description?: ReactNode;
  readonly error?: ReactNode;
  readonly withAsterisk?: boolean;
  readonly autoFocus?: boolean;
  readonly rightSection?: ReactNode;
}

interface Props {
  readonly spec: InputSpec;
  readonly text: string | null;
  readonly onChange: (text: string | null) => void;
  readonly placeholder: string;
  /** What a number counts. */
  readonly unit?: string;
  readonly frame: Frame;
}

const YES_NO = [
  { value: '=true', label: 'Yes' },
  { value: '=false', label: 'No' },
];
const PROSE = /bio|body|comment|content|description|message|notes?$|reason|summary/i;
/** What each of the browser's own pickers can hold. Anything else, such as `infinity`, is edited as text. */
const PICKERS: Partial<Record<InputSpec['type'], readonly [type: string, holds: RegExp, max?: string]>> = {
  date: ['date', /^\d{4}-\d\d-\d\d$/, '9999-12-31'],
  timestamp: ['datetime-local', /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d)?$/, '9999-12-31T23:59:59'],
  time: ['time', /^([01]\d|2[0-3]):\d\d(:\d\d)?$/],
};

function ChoiceInput({ spec, text, onChange, placeholder, frame }: Props): ReactNode {
  // A stored value that is not among the choices can be gone back to.
  const [first] = useState(text);
  // The prefix keeps a choice that is an empty text apart from NULL.
  const choices =
    choicesOf(spec)?.map((choice) => ({ value: `=${choice}`, label: choiceLabel(choice, spec.format) })) ?? YES_NO;
  const value = text === null ? '' : `=${text}`;
  const none = { value: '', label: text === null ? placeholder : 'Not set', disabled: !spec.nullable };
  const others = [...new Set([first, text])].flatMap((other) =>
    other === null || choices.some((one) => one.value === `=${other}`)
      ? []
      : { value: `=${other}`, label: other || placeholder },
  );
  return (
    <NativeSelect
      {...frame}
      rightSection={undefined}
      value={value}
      data={[...(spec.nullable || text === null ? [none] : []), ...others, ...choices]}
      onChange={({ target }) => onChange(target.value === '' ? null : target.value.slice(1))}
    />
  );
}

export function ScalarInput(props: Props): ReactNode {
  const { spec, text, onChange, placeholder, unit, frame } = props;
  const { type, name, format } = spec;
  // The kind of control must not change under the user's hands.
  const [first] = useState(text);
  const [suggestions] = useState(() => (spec.masked ? [] : suggestionsFor(spec, spec.resource)));
  const list = useId();
  if (choicesOf(spec) || type === 'boolean') return <ChoiceInput {...props} />;
  const common = {
    ...frame,
    placeholder,
    autoComplete: 'off',
    value: text ?? '',
    onChange: ({ target }: { target: { value: string } }) => onChange(target.value),
  };
  const isCode = type === 'json' || type === 'array' || (type === 'text' && format?.kind === 'code');
  const isProse = format ? format.kind === 'markdown' : PROSE.test(name);
  if (isCode || (type === 'text' && (isProse || /\n|.{100}/.test(first ?? '')))) {
    return <Textarea {...common} rows={3} spellCheck={!isCode} className="growing" data-code={isCode || undefined} />;
  }
  const [picker, holds, max] = PICKERS[type] ?? [];
  if (holds && (first === null || holds.test(first))) return <TextInput {...common} type={picker} step={1} max={max} />;
  const respell = (): void => {
    const stored = text === null || text === first ? text : storedSpelling(text, suggestions);
    if (stored !== text) onChange(stored);
  };
  if (suggestions.length > 0)
    return (
      <>
        <TextInput {...common} list={list} onBlur={respell} />
        <Suggestions id={list} among={suggestions} />
      </>
    );
  if (!NUMBER_TYPES.includes(type)) return <TextInput {...common} />;
  return <TextInput {...common} inputMode="decimal" {...unitProps(unit)} />;
}
