import { defineResource } from '../../index.js';
import { Label } from '../entities/label.entity.js';

export const labels = defineResource(Label, {
  label: 'Labels',
  labelField: 'name',
  defaultSort: { property: 'name' },
  searchable: ['name'],
});
