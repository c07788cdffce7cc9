import { Button } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Resource, Row } from '../api/types';
import { recordPath } from '../routes/paths';

/** Stands for a key in the address of the form. No record can have it, since an empty part is written `_`. */
export const NEW_KEY = '~new';

export interface NewState {
  /** What the form starts with. */
  readonly preset?: Row['values'];
}

export function NewButton({ resource, preset }: NewState & { readonly resource: Resource }): ReactNode {
  if (!resource.can.includes('create')) return null;
  const link = { href: recordPath(resource.name, NEW_KEY), state: { preset } };
  return (
    <Button component={Link} {...link} variant="default" h={28} px={10} leftSection={<IconPlus />}>
      New
    </Button>
  );
}
