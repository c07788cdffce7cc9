import type { Reader } from '../rig/readers.js';
import type { Rule } from '../rig/rules.js';

export const PER_PAGE = 25;

export const FIELDS = {
  memberships: ['created_at', 'first_name', 'last_name', 'email', 'role', 'kyc_status', 'organization.name'],
  transactions: [
    'created_at',
    'counterparty_name',
    'amount',
    'currency',
    'status',
    'organization.name',
    'bank_account.iban',
  ],
  support_tickets: ['created_at', 'title', 'status', 'priority', 'organization.name'],
};

/** A page, said once, for every side to put in its own way. */
export interface Read {
  readonly resource: keyof typeof FIELDS;
  readonly reader: Reader;
  /** Descending, then by `id`. Default `created_at`. */
  readonly sort?: string;
  readonly segment?: Rule;
  /** A segment that Forest is not told of. It is asked for `filters` instead. */
  readonly filtered?: { readonly name: string; readonly filters: object };
  readonly search?: string;
  readonly page?: number;
  /** Whether the exact count is asked for too, in a second request sent at the same time. */
  readonly counted?: boolean;
}

export interface Answer {
  /** Each has `id` and the resource's `FIELDS`. */
  readonly rows: readonly Readonly<Record<string, unknown>>[];
  readonly count: number | undefined;
}

/** A read that is ready to be run again and again. */
export type Ask = () => Promise<Answer>;

export const sortOf = ({ sort = 'created_at' }: Read): string[] => [sort, 'id'];
