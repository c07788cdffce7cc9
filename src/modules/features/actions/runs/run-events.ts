import type { Resource } from '../../../../catalog/model.js';
import type { HomeQueryable } from '../../../../db/home.js';
import type { AuditAction, AuditEvent } from '../../../core/audit/audit-event.js';
import type { Result } from './results.js';
import type { RunRow } from './run-table.js';
import { pendingTargets } from './target-table.js';

const MOST_KEYS = 1000;

/**
 * An audit event about a run as a whole. Approval events list the targets' keys, so that they appear in each record's
 * history.
 */
export async function runEvent(
  home: HomeQueryable,
  action: AuditAction,
  run: RunRow,
  resource: Resource | undefined,
  { reason = run.reason, details }: Pick<AuditEvent, 'reason' | 'details'> = {},
): Promise<AuditEvent> {
  const isNamed = resource && action.startsWith('approval.');
  const targets = isNamed ? await pendingTargets(home, run.id, resource, 0, MOST_KEYS) : undefined;
  return {
    action,
    resource: run.resource,
    keys: targets?.map(({ key }) => key),
    reason,
    details: { action: run.action, run: run.id, ...details },
  };
}

export function finishEvent(home: HomeQueryable, run: RunRow): Promise<AuditEvent> {
  const { state, error, total, succeeded, refused, skipped, failed } = run;
  const details = { state, error, total, succeeded, refused, skipped, failed };
  return runEvent(home, 'action.finish', run, undefined, { details });
}

export function resultEvent(run: RunRow, key: string, result: Result): AuditEvent {
  return {
    action: result.status === 'succeeded' ? 'action.run' : 'action.refuse',
    resource: run.resource,
    keys: [key],
    details: { input: run.input, approved_by: run.decider ?? undefined, ...result },
  };
}
