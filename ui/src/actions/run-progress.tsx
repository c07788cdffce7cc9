import { Button, Progress } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api/client';
import { refresh } from '../api/queries';
import { Message } from '../kit/states';
import { toast } from '../kit/toasts';
import { counted, formatNumber } from '../values/numbers';
import './actions.css';
import { isActive, noteRun, type Run, runUrl } from './runs';
import { stateWords, tally } from './words';

export function RunState({ run }: { readonly run: Run }): ReactNode {
  const [words, tone] = stateWords(run);
  return (
    <span className="badge" data-tone={tone}>
      {words}
    </span>
  );
}

/** It asks no question first, since a run that is going wrong must stop at once. */
export function CancelButton({ run }: { readonly run: Run }): ReactNode {
  const cancel = useMutation({
    mutationFn: () => api<Run>('POST', `${runUrl(run.id)}/cancel`),
    onSuccess: noteRun,
    onError(error) {
      toast(error);
      void refresh('run');
    },
  });
  if (!run.can.includes('cancel')) return null;
  return (
    <Button variant="default" loading={cancel.isPending} onClick={() => cancel.mutate()}>
      {isActive(run) ? 'Cancel run' : 'Cancel request'}
    </Button>
  );
}

function headline(run: Run): string {
  const { state, counts, approval } = run;
  if (isActive(run)) return `${formatNumber(counts.total - counts.pending)} of ${counted(counts.total, 'record')}`;
  if (state === 'awaiting_approval') return 'Nothing is done until someone other than the requester approves.';
  if (approval && approval.state !== 'approved')
    return `The request ${state === 'expired' ? state : `was ${state}`}. Nothing was done.`;
  return state === 'done' ? `${tally(run)}.` : `${tally(run)}. What was done stays done.`;
}

/** How far a run has got, or how it ended. */
export function RunProgress({ run }: { readonly run: Run }): ReactNode {
  const { total, pending } = run.counts;
  return (
    <div className="note run-progress" data-tone={stateWords(run)[1]}>
      <div className="figures" role="status">
        <strong>{headline(run)}</strong>
        {isActive(run) && <span>{tally(run) || 'Waiting to start'}</span>}
      </div>
      {isActive(run) && (
        <Progress aria-label="Progress" size="sm" value={((total - pending) / total) * 100} transitionDuration={600} />
      )}
      {run.error && (
        <span>
          <Message text={run.error} />
        </span>
      )}
    </div>
  );
}
