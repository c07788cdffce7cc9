import { and, defineResource, where } from '../../index.js';
import { Membership } from '../entities/membership.entity.js';
import { QUEUE_ROLES } from '../staff/staff.js';

export const memberships = defineResource(Membership, {
  label: 'Memberships',
  labelField: 'full_name',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['first_name', 'last_name', 'email'],
  fields: { identity_document: { format: { kind: 'file', holds: 'bytes', shown_on: ['organization'] } } },
  computed: {
    full_name: { type: 'text', sql: (row) => `${row}.first_name || ' ' || ${row}.last_name`, dependsOn: [] },
  },
  segments: [
    {
      name: 'due-diligence',
      label: 'Due diligence',
      sharedWith: QUEUE_ROLES,
      freshness: 'live',
      filter: and(
        where('role', 'eq', 'owner'),
        where('kyc_status', 'eq', 'pending'),
        where('organization.risk_level', 'eq', 'high'),
        where('organization.address.verified_at', 'not_exist'),
      ),
    },
  ],
});
