import { Problem } from '../../../query/problem.js';
import type { AuditEvent } from '../../core/audit/audit-event.js';
import { countEvent } from '../../core/reader/read-events.js';
import type { ExportOrder } from './export-schemas.js';
import type { ExportPlan } from './plan-export.js';
import type { Written } from './write-file.js';

export interface ExportOutcome {
  readonly outcome: 'completed' | 'cancelled' | 'failed';
  /** The code of the problem. Its words may quote a value. */
  readonly error?: string;
}

export function failureOf(error: unknown): ExportOutcome {
  const code = error instanceof Problem ? error.code : 'internal_error';
  return code === 'client_left' ? { outcome: 'cancelled' } : { outcome: 'failed', error: code };
}

/** The log is append-only, so an export is two events: one before any data leaves, and one that adds how it ended. */
export function exportEvent(
  plan: ExportPlan,
  { query, file }: ExportOrder,
  ending?: ExportOutcome & Written,
): AuditEvent {
  const { keys, ...asked } = query;
  const { resource, sources } = countEvent(plan, {});
  const columns = plan.columns.map(({ name }) => name);
  const details = { query: { ...asked, pagination: undefined }, columns, ...file, ...ending };
  return { action: ending ? 'export' : 'export.start', resource, keys, sources, details };
}
