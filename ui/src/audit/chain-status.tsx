import { Button, Stack } from '@mantine/core';
import { IconAlertTriangle } from '@tabler/icons-react';
import { useMutation, useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { AuditStatus } from '../../../src/ui-contract';
import { api, ApiError } from '../api/client';
import { queryClient } from '../api/queries';
import { whilePresent } from '../browser/activity';
import { CodeBlock } from '../kit/code-block';
import { Dropdown } from '../kit/dropdown';
import { explain } from '../kit/states';
import { toast } from '../kit/toasts';
import { auditPath } from '../routes/audit-path';
import { counted } from '../values/numbers';
import { formatAge } from '../values/times';

const KEY = ['audit-status'];

/** Null for a role that sees only part of the log. */
function useChain(): UseQueryResult<AuditStatus | null> {
  return useQuery({
    queryKey: KEY,
    queryFn: () =>
      api<AuditStatus>('GET', '/audit/status').catch((error: unknown) => {
        if (error instanceof ApiError && error.status === 403) return null;
        throw error;
      }),
    refetchInterval: ({ state: { data } }) => data !== null && whilePresent(data?.verifying ? 700 : 15_000),
  });
}

function verdictOf({ verifying, last_verification: last }: AuditStatus, now: number): [tone: string, words: string] {
  if (verifying) return ['amber', 'Verifying…'];
  if (!last) return ['plain', 'Not verified yet'];
  if (last.error !== null) return ['red', 'Could not be verified'];
  return last.ok ? ['green', `Verified ${formatAge(last.finished_at, now)}`] : ['red', 'Does not verify'];
}

function ChainFacts({ status, now }: { readonly status: AuditStatus; readonly now: number }): ReactNode {
  const { sealed, unsealed, last_verification: last } = status;
  return (
    <Stack gap="xs" p="sm" className="chain-facts">
      <div>
        {sealed ? `Sealed up to event ${sealed.event}, ${formatAge(sealed.at, now)}.` : 'Nothing is sealed yet.'}
        {unsealed > 0 && ` Waiting for the next seal: ${counted(unsealed, 'event')}.`}
        {last?.ok && ` The last verification read ${counted(last.events, 'event')}, and found no fault.`}
      </div>
      {sealed && (
        <>
          <div className="dim">
            Keep this checkpoint outside the database. With it, <code>backroom audit verify</code> also notices if the
            newest events are removed.
          </div>
          <CodeBlock label="the checkpoint" text={sealed.checkpoint} />
        </>
      )}
    </Stack>
  );
}

export function ChainStatus(): ReactNode {
  const { data, error, dataUpdatedAt: now } = useChain();
  const verify = useMutation({
    mutationFn: () => api<AuditStatus>('POST', '/audit/verify'),
    onSuccess: (status) => queryClient.setQueryData(KEY, status),
    onError: toast,
  });
  if (data === null) return <span className="dim">Only events on what your role reads in full</span>;
  if (error)
    return (
      <span className="dim" title={explain(error)}>
        The chain’s status is not known
      </span>
    );
  if (!data) return null;
  const [tone, words] = verdictOf(data, now);
  return (
    <>
      <Dropdown
        width={380}
        label={
          <>
            <span className="dot" data-tone={tone} />
            <span aria-live="polite">{words}</span>
          </>
        }
      >
        {() => <ChainFacts status={data} now={now} />}
      </Dropdown>
      <Button variant="default" h={28} disabled={data.verifying || verify.isPending} onClick={() => verify.mutate()}>
        Verify now
      </Button>
    </>
  );
}

/** Stays above the events for as long as the last verification is a failed one. */
export function ChainFaults(): ReactNode {
  const last = useChain().data?.last_verification;
  if (!last || last.ok) return null;
  const { error, faults, fault_count: count } = last;
  return (
    <div className="note notice chain-faults" data-tone="red" role="alert">
      <IconAlertTriangle />
      <div>
        {error === null
          ? `The log does not verify: ${counted(count, 'fault')}.`
          : `The log could not be verified. ${error}`}
        {faults.map(({ kind, event, message }) => (
          <div key={`${event} ${message}`}>
            {kind === 'removed' ? (
              message
            ) : (
              <Link className="link" href={auditPath({ event })}>
                {message}
              </Link>
            )}
          </div>
        ))}
      </div>
    </div>
  );
}
