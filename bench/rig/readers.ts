import type { BackroomOptions } from '../../src/index.js';
import type { ForestProject, ForestUser } from '../../test/support/forest-stand-in.js';

/** Someone who reads, known to both sides. */
export interface Reader extends ForestUser {
  readonly name: string;
  /** The only country whose organizations, and their rows, exist for this reader. */
  readonly country?: string;
  readonly masked: readonly string[];
}

export const PASSWORD = 'backroom-bench';

export const ADMIN: Reader = { name: 'admin', id: 1, email: 'admin@example.com', renderingId: 1, masked: [] };

const COUNTRY = 'FR';
const SCOPED: Reader = {
  name: 'scoped',
  id: 2,
  email: 'support@example.com',
  renderingId: 2,
  permissionLevel: 'user',
  country: COUNTRY,
  masked: ['email', 'bank_account.iban'],
};

export const READERS = [ADMIN, SCOPED];

const scopedBy = (property: string, masked: string[] = []) =>
  ({
    can: ['read'],
    scope: { conditional: 'and', expressions: [{ property, operator: 'eq', values: [{ user: 'country' }] }] },
    masked,
  }) as const;

/** The demo's support agent, whose role the queues are shared with, and a masked field in every list measured. */
export const BACKROOM_STAFF: Pick<BackroomOptions, 'admin' | 'roles' | 'users'> = {
  admin: { email: ADMIN.email, password: PASSWORD },
  users: [{ email: SCOPED.email, password: PASSWORD, role: 'support', attributes: { country: COUNTRY } }],
  roles: [
    {
      name: 'support',
      permissions: {
        organizations: scopedBy('country'),
        addresses: scopedBy('organization.country'),
        memberships: scopedBy('organization.country', ['email']),
        bank_accounts: scopedBy('organization.country', ['iban']),
        transactions: scopedBy('organization.country'),
        receipts: scopedBy('transaction.organization.country'),
      },
    },
  ],
};

const inCountry = { field: 'organization:country', operator: 'equal', value: COUNTRY };

export const FOREST_STAFF: Partial<ForestProject> = {
  users: READERS,
  scopes: { [Number(SCOPED.renderingId)]: { memberships: inCountry, transactions: inCountry } },
};
