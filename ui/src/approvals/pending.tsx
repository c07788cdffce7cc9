import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { ApprovalList } from '../../../src/ui-contract';
import { APPROVALS, RUNS } from '../actions/runs';
import { api } from '../api/client';
import { useResources } from '../api/queries';
import { whilePresent } from '../browser/activity';
import { formatNumber } from '../values/numbers';

/** Whether the user approves anything, and how many requests wait for them. `hasAny` counts their own too. */
export function usePending(): (ApprovalList['meta'] & { readonly hasAny: boolean }) | undefined {
  return useQuery({
    queryKey: ['runs', 'pending'],
    async queryFn() {
      const { data, meta } = await api<ApprovalList>('GET', '/approvals?state=pending&per_page=1');
      return { ...meta, hasAny: data.length > 0 };
    },
    refetchInterval: ({ state }) => state.data?.approver !== false && whilePresent(30_000),
  }).data;
}

export function PendingCount(): ReactNode {
  const pending = usePending()?.pending ?? 0;
  return (
    pending > 0 && (
      <span className="badge nav-aside figures" data-tone="amber">
        {formatNumber(pending)}
      </span>
    )
  );
}

/** The screens of actions that could hold nothing for this user. A link to one still opens. */
export function useIdleScreens(): string[] {
  const actions = [...useResources().values()].flatMap((resource) => resource.actions);
  const { approver = false, hasAny = false } = usePending() ?? {};
  const hasInbox = approver || hasAny || actions.some(({ approval }) => approval);
  return [...(hasInbox ? [] : [APPROVALS]), ...(actions.length > 0 ? [] : [RUNS])];
}
