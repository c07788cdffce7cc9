import { Button, Center, Divider, Stack, Text, Title } from '@mantine/core';
import { type ReactNode, useEffect } from 'react';
import { SERVED } from '../browser/served';
import logo from '../kit/logo.svg';
import { ErrorNote } from '../kit/states';
import { companyFailure, leaveForProvider, renewals } from './company';
import { SignInForm } from './sign-in-form';

function Doorway({ title, children }: { readonly title: string; readonly children: ReactNode }): ReactNode {
  return (
    <Center component="main" h="100%" bg="var(--side)" pb="12vh">
      <Stack w={360} gap="lg">
        <Stack align="center" gap="sm">
          <img src={logo} alt="" width={40} height={40} />
          <Title fz="xl">{title}</Title>
        </Stack>
        <div className="card card-roomy">
          <Stack gap="md">{children}</Stack>
        </div>
      </Stack>
    </Center>
  );
}

export function SignInScreen({ onSignedIn }: { readonly onSignedIn: () => unknown }): ReactNode {
  const { company, passwords } = SERVED;
  return (
    <Doorway title="Sign in to Backroom">
      <ErrorNote error={companyFailure} />
      {company && (
        <Button size="sm" variant={passwords ? 'default' : undefined} autoFocus={!passwords} onClick={leaveForProvider}>
          Continue with {company}
        </Button>
      )}
      {company && passwords && <Divider label={<span className="dim">or</span>} />}
      {passwords && <SignInForm onSignedIn={onSignedIn} />}
      {!company && !passwords && (
        <Text ta="center">Sign in to the application that Backroom belongs to, then load this page again.</Text>
      )}
    </Doorway>
  );
}

/** The end of a sign-in in a window of its own. It tells the tabs that wait, and goes. */
export function Renewed(): ReactNode {
  useEffect(() => {
    renewals.postMessage(null);
    window.close();
  }, []);
  return (
    <Doorway title="You are signed in">
      <Text ta="center">Close this window, and carry on where you were.</Text>
    </Doorway>
  );
}
