import { TextInput, type TextInputProps } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props extends Omit<TextInputProps, 'onChange'> {
  readonly onChange: (reason: string) => void;
}

/** Why something is done, for the audit log. */
export function ReasonInput({ onChange, ...input }: Props): ReactNode {
  return <TextInput maxLength={1000} autoComplete="off" {...input} onChange={({ target }) => onChange(target.value)} />;
}

/** For a route that takes its reason in the address. */
export function withReason(url: string, reason: string): string {
  return reason.trim() ? `${url}?${new URLSearchParams({ reason }).toString()}` : url;
}
