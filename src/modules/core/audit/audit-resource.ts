import type { ResourceDefinition } from '../../../catalog/define/definition.js';
import type { Resource } from '../../../catalog/model.js';

const DEFAULTS = {
  label: 'Audit log',
  labelField: 'action',
  presentation: { columns: ['id', 'occurred_at', 'actor', 'action', 'resource', 'reason'] },
  defaultSort: { property: 'occurred_at', direction: 'desc' },
  searchable: ['id', 'action', 'actor', 'resource', 'reason', 'request_id', 'address', 'credential_name'],
} as const;

const TABLE = 'backroom.audit_events';

/** Adds a definition for the audit log to the application's. Options that the application sets for that table win. */
export function withAuditResource(definitions: readonly ResourceDefinition[]): ResourceDefinition[] {
  const own = definitions.filter(({ table }) => table === TABLE);
  const unset = Object.entries(DEFAULTS).filter(([option]) => !own.some((definition) => option in definition));
  return [...definitions, { table: TABLE, ...Object.fromEntries(unset) }];
}

export function isAuditLog({ table }: Resource): boolean {
  return table.schema === 'backroom' && table.name === 'audit_events';
}

/** Marks the look-up arrays: any one record's key appears in only a few events. */
export const AUDIT_LOOKUP_ARRAYS = new Map([[TABLE, ['keys', 'related']]]);
