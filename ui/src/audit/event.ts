import { type LoggedEvent, loggedEventOf } from '../../../src/ui-contract';
import { isLeftOut } from '../api/left-out';
import type { Row } from '../api/types';

export interface ListedEvent extends LoggedEvent {
  /** Whether values were left out, because they were too large for the page that it was on. */
  readonly isPartial: boolean;
}

export function eventOf({ key, values }: Row): ListedEvent {
  const loaded = Object.entries(values).filter(([, value]) => !isLeftOut(value));
  const isPartial = loaded.length < Object.keys(values).length;
  return { ...loggedEventOf(key ?? '', Object.fromEntries(loaded)), isPartial };
}
