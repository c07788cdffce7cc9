import type { ConfigApplied, ConfigComparison, Remark } from '../../../../src/ui-contract';
import { api, ApiError } from '../../api/client';
import { refreshConfigured } from '../../api/registry';

const headers = { 'Content-Type': 'application/octet-stream' };

export function compareFile(body: Blob, prune: boolean, signal: AbortSignal): Promise<ConfigComparison> {
  return api('POST', `/config/diff?prune=${prune}`, { body, headers, signal });
}

/** Makes the changes that `comparison` showed, and is refused if they would now be others. */
export async function applyFile(body: Blob, prune: boolean, comparison: ConfigComparison): Promise<ConfigApplied> {
  const path = `/config/apply?prune=${prune}&force=${comparison.dependents.length > 0}&base=${comparison.base}`;
  const applied = await api<ConfigApplied>('POST', path, { body, headers });
  await refreshConfigured();
  return applied;
}

export function faultsIn(error: Error): readonly Remark[] | undefined {
  return error instanceof ApiError && error.problem.code === 'invalid_config'
    ? (error.problem.faults as Remark[])
    : undefined;
}
