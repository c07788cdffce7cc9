import { TextInput, type TextInputProps } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props extends Omit<TextInputProps, 'onChange'> {
  readonly onChange: (text: string) => void;
}

/** Why something is done, for the audit log. */
export function ReasonInput({ onChange, ...input }: Props): ReactNode {
  return <TextInput maxLength={1000} autoComplete="off" {...input} onChange={({ target }) => onChange(target.value)} />;
}

/** The name of something that is saved. It takes the focus in a dialog. */
export function NameInput({ onChange, ...input }: Props): ReactNode {
  return (
    <TextInput
      label="Name"
      required
      withAsterisk={false}
      maxLength={100}
      data-autofocus
      {...input}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}
