import { stringifyExactJson } from '../../../query/exact-json.js';
import type { EventContent } from '../audit/audit-event.js';

// What a pending write holds. It is a stored format: an instance of a later release may have to settle it.

export type PendingEvent = EventContent & {
  /** Reserved beforehand. Events thus keep the order of their changes, and none can be stored twice. */
  readonly id: string;
};

/** Changes for scheduled segments, each as the JSON of its link columns. */
export interface Notice {
  readonly topic: string;
  readonly links: readonly string[];
}

export interface StoredEffect {
  readonly name: string;
  readonly data: unknown;
}

export interface Part {
  readonly events: readonly PendingEvent[];
  readonly notices: readonly Notice[];
  readonly effects: readonly StoredEffect[];
}

/** The last part, which is signed. It vouches for the earlier ones of a large write by their digests. */
export interface Content extends Part {
  readonly earlier: readonly string[];
}

/** What these events say is so whether the write committed or not. */
const CLAIMS_NO_CHANGE = /^(record\.(read|count)|action\.refuse)$/;

/** The event that stands in for one whose change may or may not have been made. */
export function asUnknown(event: PendingEvent, why: string): PendingEvent {
  if (CLAIMS_NO_CHANGE.test(event.action)) return event;
  const own = stringifyExactJson({ attempted: event.action, why });
  // The details are joined as text, so that no number in them is rounded.
  const theirs = event.details?.slice(1, -1);
  return { ...event, action: 'write.unknown', details: theirs ? `{${theirs},${own.slice(1)}` : own };
}
