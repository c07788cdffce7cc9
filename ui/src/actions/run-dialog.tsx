import { Button, Group, Modal, Stack } from '@mantine/core';
import { type ReactNode, useEffect } from 'react';
import { Link } from 'wouter';
import { ErrorNote } from '../kit/states';
import { CancelButton, RunProgress, RunState } from './run-progress';
import { RunResults } from './run-results';
import { isActive, runPath, useRun } from './runs';

/** A run that was just started, over the page that it was started from. */
export function RunDialog({ id, onClose }: { readonly id: string; readonly onClose: () => void }): ReactNode {
  const { data: run, error } = useRun(id);
  // By now the form has closed, and given the focus back to the action's button.
  useEffect(() => {
    const source = document.activeElement as HTMLElement | null;
    return () => source?.focus();
  }, []);
  if (!run) return null;
  const title = (
    <span className="inline">
      {run.label} <RunState run={run} />
    </span>
  );
  return (
    <Modal opened title={title} size={run.finished_at ? 720 : 520} onClose={onClose} closeOnClickOutside={false}>
      <Stack gap="md">
        <RunProgress run={run} />
        <ErrorNote error={error} />
        {isActive(run) && (
          <span className="dim">You can close this. It carries on, and you will find it under Runs.</span>
        )}
        {run.state === 'awaiting_approval' && (
          <span className="dim">You will find it under Approvals, in My requests.</span>
        )}
        {run.finished_at && <RunResults run={run} />}
        <Group justify="flex-end" gap="xs" className="dialog-footer">
          <Link href={runPath(run)} className="link">
            {run.approval ? 'Open the request' : 'Open the run'}
          </Link>
          <span className="grow" />
          <CancelButton run={run} />
          <Button data-autofocus onClick={onClose}>
            Close
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}
