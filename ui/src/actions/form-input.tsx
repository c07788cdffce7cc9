import { Checkbox, NativeSelect, Textarea } from '@mantine/core';
import type { ReactNode } from 'react';
import { useResources } from '../api/queries';
import { FileInput } from '../documents/file-input';
import { FieldInput } from '../forms/field-input';
import { RelationInput } from '../forms/relation-input';
import { specOf } from './form-entries';
import type { FormField } from './runs';

interface Props {
  readonly field: FormField;
  /** The names of the action and its resource. */
  readonly of: { readonly resource: string; readonly action: string };
  readonly entry: string | null;
  readonly error: string | undefined;
  readonly onChange: (entry: string | null) => void;
}

export function FormInput({ field, of, entry, error, onChange }: Props): ReactNode {
  const { type, label, help, required, choices } = field;
  const target = useResources().get(field.resource ?? '');
  const frame = { label, 'aria-label': label, description: help, error };
  // A blank gives the default, so the blank input shows it.
  const fallback = String(field.default ?? '');
  if (type === 'boolean') {
    return (
      <Checkbox {...frame} checked={entry === 'true'} onChange={(event) => onChange(String(event.target.checked))} />
    );
  }
  if (type === 'file' || type === 'image') {
    return (
      <FileInput
        {...{ label, required, entry, error, onChange }}
        target={{ ...of, field: field.name }}
        rules={{ kind: type, max_bytes: field.max_bytes }}
        description={help}
        nullable
      />
    );
  }
  if (target) {
    return (
      <div className="field-input">
        <RelationInput
          label={label}
          target={target}
          value={entry}
          onChange={onChange}
          nullable={!required}
          error={error}
          placeholder="Choose…"
        />
        {help && <small className="dim">{help}</small>}
      </div>
    );
  }
  const typed = {
    ...frame,
    withAsterisk: required,
    value: entry ?? '',
    onChange: (event: { target: { value: string } }) => onChange(event.target.value),
  };
  if (choices) {
    const blank =
      field.default === undefined ? [{ value: '', label: required ? 'Choose…' : 'None', disabled: required }] : [];
    return <NativeSelect {...typed} className="field-input" data={[...blank, ...choices]} />;
  }
  if (type === 'long_text')
    return <Textarea {...typed} className="field-input growing" rows={3} placeholder={fallback} />;
  return (
    <FieldInput
      spec={specOf(field)}
      entry={entry}
      onChange={(next) => onChange(next as string | null)}
      description={help}
      error={error}
      placeholder={fallback}
    />
  );
}
