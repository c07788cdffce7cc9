import { Button } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Resource, Row } from '../api/types';
import { recordPath } from '../routes/paths';

/** Stands for a key in the address of the form. No record can have it, since an empty part is written `_`. */
export const NEW_KEY = '~new';

/** The related records that the form starts with are in its address, so each starting point has a draft of its own. */
export function newRecordPath({ name }: Resource, preset: Row['values'] = {}): string {
  const keys = Object.entries(preset).map(([relation, related]) => [relation, (related as { key: string }).key]);
  return recordPath(name, NEW_KEY) + (keys.length > 0 ? `?${new URLSearchParams(keys).toString()}` : '');
}

/** Whether a new record can be given this relation. The form has no field for any other, so it could not be cleared. */
export function canPreset({ relations, fields }: Resource, relation: string): boolean {
  const found = relations.find(({ name }) => name === relation);
  if (found?.held_by !== 'self' || found.locked) return false;
  return fields.some(({ name, creatable }) => creatable && found.via.includes(name));
}

interface Props {
  readonly resource: Resource;
  /** The related records that the form starts with. */
  readonly preset?: Row['values'];
}

export function NewButton({ resource, preset }: Props): ReactNode {
  if (!resource.can.includes('create')) return null;
  const link = { href: newRecordPath(resource, preset), state: { canGoBack: true } };
  return (
    <Button component={Link} {...link} variant="default" h={28} px={10} leftSection={<IconPlus />}>
      New
    </Button>
  );
}
