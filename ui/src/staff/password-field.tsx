import { Button, Group, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';

/** Thirty-two signs, so that a random byte picks evenly, and none that looks like another. */
const SIGNS = 'abcdefghijkmnpqrstuvwxyz23456789';

function randomPassword(): string {
  const group = (): string =>
    Array.from(crypto.getRandomValues(new Uint8Array(5)), (byte) => SIGNS.charAt(byte % SIGNS.length)).join('');
  return Array.from({ length: 4 }, group).join('-');
}

interface Props {
  readonly label: string;
  readonly required?: boolean;
  readonly value: string;
  readonly onChange: (password: string) => void;
}

/** Someone else's password. It is in plain view, since it has to be handed over. */
export function PasswordField({ label, required, value, onChange }: Props): ReactNode {
  return (
    <TextInput
      label={label}
      description="Copy it now: it is not shown again."
      descriptionProps={{ fz: 'xs' }}
      required={required}
      withAsterisk={false}
      autoComplete="off"
      spellCheck={false}
      flex={1}
      data-autofocus={required}
      value={value}
      onChange={({ target }) => onChange(target.value)}
      styles={{ wrapper: { flex: 1 } }}
      inputContainer={(input) => (
        <Group gap={6} align="flex-end" wrap="nowrap">
          {input}
          <Button variant="default" h={36} onClick={() => onChange(randomPassword())}>
            Generate
          </Button>
        </Group>
      )}
    />
  );
}
