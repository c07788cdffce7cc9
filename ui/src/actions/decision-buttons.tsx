import { Button, Textarea } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api/client';
import { refresh } from '../api/queries';
import '../forms/forms.css';
import { FormDialog } from '../kit/form-dialog';
import { counted } from '../values/numbers';
import { RunSets } from './run-facts';
import { RunFiles } from './run-files';
import { noteRun, type Run } from './runs';

type Verdict = 'approve' | 'reject';

interface Props {
  readonly run: Run;
  readonly verdict: Verdict;
  readonly onClose: () => void;
}

/** What became of a request that is no longer there to decide. */
function outcomeOf({ approval, outdated }: Run): string {
  if (outdated && approval?.state === 'pending') return 'The action has changed, so this has to be asked for again.';
  const by = approval?.decided_by;
  return by
    ? `${by.email} has already ${approval.state} this request.`
    : `This request is ${approval?.state ?? 'closed'}.`;
}

function DecisionDialog({ run, verdict, onClose }: Props): ReactNode {
  const [comment, setComment] = useState('');
  const approves = verdict === 'approve';
  const decide = async (): Promise<void> => {
    try {
      noteRun(await api<Run>('POST', `/approvals/${run.id}/${verdict}`, { body: { comment } }));
    } catch (error) {
      // Someone else may have decided first.
      void refresh('run', 'runs');
      throw error;
    }
  };
  const isOpen = run.can.includes(verdict);
  const word = approves ? 'Approve' : 'Reject';
  return (
    <FormDialog
      title={`${word} “${run.label}”?`}
      action={approves ? 'Approve and run' : 'Reject request'}
      danger={!approves || run.dangerous}
      disabled={!isOpen || (!approves && !comment.trim())}
      onSubmit={decide}
      onClose={onClose}
    >
      <span>
        {!isOpen
          ? outcomeOf(run)
          : approves
            ? `It runs at once on ${counted(run.counts.pending, 'record')}, in the name of ${run.requested_by.email}. A record that has changed since the request is skipped.`
            : `Nothing is done, and ${run.requested_by.email} sees your comment.`}
      </span>
      {isOpen && approves && Boolean(run.sets?.length) && <RunSets run={run} />}
      {isOpen && approves && <RunFiles run={run} />}
      <Textarea
        className="field-input growing"
        label="Comment"
        description={approves ? 'Optional' : 'Say why'}
        withAsterisk={!approves}
        maxLength={1000}
        value={comment}
        onChange={({ target }) => setComment(target.value)}
        data-autofocus
      />
    </FormDialog>
  );
}

/** The server says who may decide, which is never the requester. */
export function DecisionButtons({ run }: { readonly run: Run }): ReactNode {
  const [verdict, setVerdict] = useState<Verdict>();
  return (
    <>
      {run.can.includes('reject') && (
        <Button variant="default" onClick={() => setVerdict('reject')}>
          Reject
        </Button>
      )}
      {run.can.includes('approve') && <Button onClick={() => setVerdict('approve')}>Approve</Button>}
      {verdict && <DecisionDialog run={run} verdict={verdict} onClose={() => setVerdict(undefined)} />}
    </>
  );
}
