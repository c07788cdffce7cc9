import { defineResource } from '../../index.js';
import { Receipt } from '../entities/receipt.entity.js';

export const receipts = defineResource(Receipt, {
  label: 'Receipts',
  labelField: 'file_name',
  defaultSort: { property: 'created_at', direction: 'desc' },
  searchable: ['file_name'],
  fields: {
    document: {
      format: {
        kind: 'file',
        holds: 'bytes',
        name_field: 'file_name',
        size_field: 'size_bytes',
        shown_on: ['transaction'],
      },
    },
  },
});
