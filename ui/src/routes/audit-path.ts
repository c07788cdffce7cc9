export const AUDIT_LOG = 'backroom.audit_events';

/** The explorer's own parameters. A list's filter, search and position go beside them. */
export const QUICK_FILTERS = ['actor', 'kind', 'resource', 'key', 'period', 'request'] as const;

export type QuickFilters = Partial<Record<(typeof QUICK_FILTERS)[number], string>>;

/** With `resource` and `key`, it answers "who looked at this record?". */
export function auditPath(parameters: QuickFilters & { readonly event?: string; readonly routine?: string }): string {
  const given = Object.entries(parameters).filter(([, value]) => value);
  return given.length > 0 ? `/-/audit?${new URLSearchParams(given).toString()}` : '/-/audit';
}
