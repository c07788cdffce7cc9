import { defineAction, where } from '../../index.js';
import { Membership } from '../entities/membership.entity.js';

export const approveKyc = defineAction(Membership, {
  name: 'approve-kyc',
  label: 'Approve KYC',
  description: "Confirms that the member's identity was checked.",
  when: where('kyc_status', 'eq', 'pending'),
  form: {
    document: { type: 'choice', required: true, choices: ['passport', 'identity_card', 'residence_permit'] },
    expires_on: { type: 'date', label: 'Document expires on' },
  },
  run: async ({ input, update, refuse }) => {
    const now = new Date();
    if (input.expires_on && input.expires_on < now.toISOString().slice(0, 10)) refuse('The document has expired.');
    await update({ kyc_status: 'approved', kyc_reviewed_at: now });
  },
});
