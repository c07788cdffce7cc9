import type { Value } from '../../../src/ui-contract';
import type { Row } from '../api/types';

export type Values = Readonly<Record<string, Value | undefined>>;

/** A role may have any field of the log hidden or masked, so none is taken for granted. */
export interface LoggedEvent {
  readonly id: string;
  readonly occurredAt?: string;
  readonly action: string;
  readonly actor?: string;
  readonly role?: string;
  readonly request?: string;
  readonly address?: string;
  readonly resource?: string;
  readonly reason?: string;
  readonly keys: readonly string[];
  readonly before?: Values;
  readonly after?: Values;
  readonly details: Values;
}

export function asValues(value: Value | undefined): Values | undefined {
  const isPlain = typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  return isPlain ? (value as Values) : undefined;
}

export function eventOf({ key, values }: Row): LoggedEvent {
  const text = (name: string): string | undefined => (typeof values[name] === 'string' ? values[name] : undefined);
  return {
    id: key ?? '',
    occurredAt: text('occurred_at'),
    action: text('action') ?? '',
    actor: text('actor'),
    role: text('actor_role'),
    request: text('request_id'),
    address: text('address'),
    resource: text('resource'),
    reason: text('reason'),
    keys: Array.isArray(values.keys) ? (values.keys as string[]) : [],
    before: asValues(values.before),
    after: asValues(values.after),
    details: asValues(values.details) ?? {},
  };
}
