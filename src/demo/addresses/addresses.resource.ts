import { defineResource } from '../../index.js';
import { Address } from '../entities/address.entity.js';

export const addresses = defineResource(Address, {
  label: 'Addresses',
  labelField: 'street',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['street', 'city', 'postal_code'],
});
