import { and, type BackroomOptions, type Permission, type Role, where } from '../../index.js';
import { DEMO_ADMIN, DEMO_USERS } from './demo-users.js';

/** The roles that work through the queues. */
export const QUEUE_ROLES = ['operations', 'support', 'auditor'];

function inOwnCountry(country: string, more: Partial<Permission> = {}): Permission {
  return { can: ['read'], scope: and(where(country, 'eq', { user: 'country' })), ...more };
}

const ORGANIZATION = 'organization.country';

const OPERATE: Permission = {
  can: ['read', 'create', 'update', 'delete', 'export', 'import'],
  actions: ['*'],
  approve: ['*'],
};

const ROLES: readonly Role[] = [
  {
    name: 'operations',
    permissions: {
      '*': OPERATE,
      // What an action decides is locked, or an edit would skip the action's checks and its approval.
      // So is what a refund's rules read: its amount could otherwise be lowered to under 500, and raised again afterwards.
      transactions: {
        ...OPERATE,
        can: OPERATE.can.filter((right) => right !== 'create'),
        locked: ['status', 'refunded_at', 'receipt_waived', 'amount', 'currency', 'method', 'bank_account'],
      },
      memberships: { ...OPERATE, locked: ['kyc_status', 'kyc_reviewed_at'] },
    },
  },
  {
    name: 'support',
    permissions: {
      organizations: inOwnCountry('country'),
      addresses: inOwnCountry(ORGANIZATION),
      memberships: inOwnCountry(ORGANIZATION),
      bank_accounts: inOwnCountry(ORGANIZATION, { can: ['read', 'reveal'], masked: ['iban'] }),
      cards: inOwnCountry(ORGANIZATION, { actions: ['*'] }),
      transactions: inOwnCountry(ORGANIZATION),
      receipts: inOwnCountry(`transaction.${ORGANIZATION}`),
      transfers: inOwnCountry(ORGANIZATION, { can: ['read', 'reveal'], masked: ['beneficiary_iban'] }),
      support_tickets: inOwnCountry(ORGANIZATION, { can: ['read', 'create', 'update'], actions: ['*'] }),
      // Labels are the bank's own, and the same in every country.
      labels: { can: ['read'] },
    },
  },
  {
    name: 'auditor',
    permissions: { '*': { can: ['read', 'export'] }, 'backroom.audit_events': { can: ['read', 'export'] } },
  },
];

/** Whoever chooses the administrator's password wants no published one to work, so the staff get it too. */
export function staff(adminPassword = DEMO_ADMIN.password): Pick<BackroomOptions, 'roles' | 'users'> {
  const users = DEMO_USERS.filter((user) => user !== DEMO_ADMIN).map((user) =>
    adminPassword === DEMO_ADMIN.password ? user : { ...user, password: adminPassword },
  );
  return { roles: ROLES, users };
}
