import { Button, Stack, TextInput } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api } from '../api/client';
import { ErrorNote } from '../kit/states';

interface Props {
  /** Fixes who signs in. */
  readonly email?: string;
  readonly onSignedIn: () => unknown;
}

export function SignInForm({ email: fixed, onSignedIn }: Props): ReactNode {
  const [email, setEmail] = useState(fixed ?? '');
  const [password, setPassword] = useState('');
  const signIn = useMutation({
    mutationFn: () => api<unknown>('POST', '/auth/session', { body: { email, password }, anonymous: true }),
    onSuccess: onSignedIn,
    gcTime: 0,
  });
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        signIn.mutate();
      }}
    >
      <Stack gap="sm">
        <TextInput
          label="Email"
          inputMode="email"
          autoComplete="username"
          autoCapitalize="none"
          required
          withAsterisk={false}
          autoFocus={!fixed}
          readOnly={Boolean(fixed)}
          value={email}
          onChange={(event) => setEmail(event.target.value.trim())}
        />
        <TextInput
          label="Password"
          type="password"
          autoComplete="current-password"
          required
          withAsterisk={false}
          data-autofocus
          value={password}
          onChange={(event) => setPassword(event.target.value)}
        />
        <ErrorNote error={signIn.error} />
        <Button type="submit" size="sm" mt={4} loading={signIn.isPending}>
          Sign in
        </Button>
      </Stack>
    </form>
  );
}
