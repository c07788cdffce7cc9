import { defineResource } from '../../index.js';
import { BankAccount } from '../entities/bank-account.entity.js';

export const bankAccounts = defineResource(BankAccount, {
  label: 'Bank accounts',
  labelField: 'name',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['iban', 'organization.name'],
});
