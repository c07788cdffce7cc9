import { defineResource } from '../../index.js';
import { Transfer } from '../entities/transfer.entity.js';

export const transfers = defineResource(Transfer, {
  label: 'Transfers',
  labelField: 'beneficiary_name',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['beneficiary_name', 'beneficiary_iban', 'reference'],
});
