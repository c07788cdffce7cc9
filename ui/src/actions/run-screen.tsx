import type { ReactNode } from 'react';
import { useLocation, useParams } from 'wouter';
import { ApiError } from '../api/client';
import { Page } from '../kit/page';
import { ErrorNote, NotFound, NotLoaded } from '../kit/states';
import { DecisionButtons } from './decision-buttons';
import { RunFacts } from './run-facts';
import { RunFiles } from './run-files';
import { CancelButton, RunProgress, RunState } from './run-progress';
import { RunResults } from './run-results';
import { APPROVALS, isActive, RUNS, useRun } from './runs';

/** A run, or a request for approval, which is a run that has not started. */
export function RunScreen(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const [path] = useLocation();
  const { data: run, error, refetch } = useRun(id);
  const parent = path.startsWith(APPROVALS) ? { label: 'Approvals', href: APPROVALS } : { label: 'Runs', href: RUNS };
  if (!run) {
    const isUnknown = error instanceof ApiError && error.status === 404;
    return (
      <Page title="Action" parent={parent}>
        {isUnknown ? <NotFound /> : <NotLoaded error={error} onRetry={refetch} />}
      </Page>
    );
  }
  return (
    <Page
      title={run.label}
      parent={parent}
      status={<RunState run={run} />}
      actions={
        <>
          <CancelButton run={run} />
          <DecisionButtons run={run} />
        </>
      }
    >
      <div className="page-body run">
        <ErrorNote error={error} />
        {run.outdated && run.finished_at === null && (
          <div className="note" data-tone="amber">
            The action has changed or stopped working since this was asked for, so this cannot go ahead. It has to be
            asked for again.
          </div>
        )}
        <RunProgress run={run} />
        <RunFacts run={run} />
        <RunFiles run={run} />
        {!isActive(run) && <RunResults run={run} />}
      </div>
    </Page>
  );
}
