import type { ReactNode } from 'react';
import type { Resource } from '../api/types';
import type { Selection } from '../list/selection';
import { ActionButtons } from './action-buttons';
import type { Action } from './runs';

interface Props {
  readonly resource: Resource;
  readonly selection: Selection;
}

export function SelectionActions({ resource, selection: { target, clear } }: Props): ReactNode {
  if (!target) return null;
  const isOne = 'keys' in target && target.keys.length === 1;
  const obstacle = ({ many }: Action): string | undefined => (many || isOne ? undefined : 'Takes one record at a time');
  return <ActionButtons resource={resource} target={target} obstacle={obstacle} onDone={clear} />;
}
