import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { api } from '../api/client';
import { queryClient, refresh } from '../api/queries';
import { forgetUnsaved } from '../forms/unsaved';
import { FormDialog } from '../kit/form-dialog';
import { ReasonInput } from '../kit/text-inputs';
import { toast } from '../kit/toasts';
import { recordPath } from '../routes/paths';
import type { Queue } from './state/use-queue';
import { type RecordRef, recordUrl } from './state/use-record';

interface Props {
  readonly record: RecordRef;
  readonly title: string;
  readonly queue: Queue;
  readonly onClose: () => void;
}

export function DeleteDialog({ record, title, queue, onClose }: Props): ReactNode {
  const [, navigate] = useLocation();
  const [reason, setReason] = useState('');
  const remove = async (): Promise<void> => {
    await api('DELETE', `${recordUrl(record)}?${new URLSearchParams(reason.trim() ? { reason } : {}).toString()}`);
    toast('Record deleted');
    forgetUnsaved(recordPath(record.resource.name, record.key));
    // Without reloading this page, which would only find that its record has gone.
    await queryClient.invalidateQueries({ queryKey: ['data'], refetchType: 'none' });
    if (!(await queue.step('next', true).catch(() => false))) navigate(queue.href, { replace: true });
    void refresh('segments');
  };
  return (
    <FormDialog title={`Delete “${title}”?`} action="Delete record" danger onSubmit={remove} onClose={onClose}>
      <span>This cannot be undone from here. The database may also delete the records that depend on it.</span>
      <ReasonInput
        label="Reason"
        description="Optional, for the audit log"
        value={reason}
        onChange={setReason}
        data-autofocus
      />
    </FormDialog>
  );
}
