import { defineResource, type ResourceDefinition } from '../../index.js';
import { Organization } from '../entities/organization.entity.js';
import type { ScreeningService } from './screening.service.js';

export function organizations(screening: ScreeningService): ResourceDefinition {
  return defineResource(Organization, {
    label: 'Organizations',
    labelField: 'name',
    defaultSort: { property: 'created_at', direction: 'desc' },
    searchable: ['name', 'contact_email', 'vat_number'],
    relations: { support_tickets: { kind: 'many', target: 'support_tickets', on: { id: 'organization_id' } } },
    segments: [
      {
        name: 'screening-hits',
        label: 'Screening hits',
        everySeconds: 3600,
        keys: ({ signal }) => screening.flaggedIds(signal),
      },
    ],
  });
}
