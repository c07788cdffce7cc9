import type { AuditEvent } from './audit-event.js';
import { loggedKey } from './logged-key.js';

/** Gathers the reads that make up one record's screen, so that they are logged as one event. */
export class Opening {
  private readonly events: AuditEvent[] = [];
  private opened: { readonly resource: string; readonly key: string } | undefined;

  /** The first record that was looked up. */
  get record(): Opening['opened'] {
    return this.opened;
  }

  /** The counts of a filter that the caller wrote. A filter can test a guess at a masked value, so it is never dropped. */
  get queries(): AuditEvent[] {
    return this.events.filter(({ action, details = {} }) => action === 'record.count' && !('relations' in details));
  }

  open(resource: string, key: string): void {
    this.opened ??= { resource, key };
  }

  add(event: AuditEvent): void {
    this.events.push(event);
  }

  /** One event, or the reads as they came if they led to no record. */
  toEvents(): AuditEvent[] {
    if (!this.opened) return this.events;
    const { resource, key } = this.opened;
    // Rows with no key can only be named by their resource.
    const shown = this.events.flatMap(({ action, resource: other, keys = action === 'record.list' ? [''] : [] }) =>
      keys.map((one) => `${other}/${loggedKey(one)}`),
    );
    const related = [...new Set(shown)].filter((name) => name !== `${resource}/${loggedKey(key)}`);
    const { details, sources } = this.queries[0] ?? {};
    return [{ action: 'record.read', resource, keys: [key], details, sources, ...(related[0] && { related }) }];
  }
}
