import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import type { DeletionPreview } from '../../../src/ui-contract';
import { api } from '../api/client';
import { markStale, queryClient, refresh, useResources } from '../api/queries';
import { forgetUnsaved } from '../forms/unsaved';
import { FormDialog } from '../kit/form-dialog';
import { ErrorNote, Message } from '../kit/states';
import { ReasonInput } from '../kit/text-inputs';
import { toast } from '../kit/toasts';
import { recordPath } from '../routes/paths';
import { counted } from '../values/numbers';
import type { Queue } from './state/use-queue';
import { type RecordRef, recordUrl } from './state/use-record';

interface Props {
  readonly record: RecordRef;
  readonly title: string;
  readonly queue: Queue;
  readonly onClose: () => void;
}

/** What the database would change along with the record, or why it may not. */
function Effects({ preview: { effects, complete, refusal } }: { readonly preview: DeletionPreview }): ReactNode {
  const resources = useResources();
  if (refusal) {
    return (
      <div className="note" data-tone="red" role="alert">
        <Message text={`${refusal.detail} ${refusal.hint ?? ''}`} />
      </div>
    );
  }
  if (effects.length === 0) return null;
  return (
    <div className="note" data-tone="amber" role="status">
      The database will also:
      <ul style={{ margin: 0 }}>
        {effects.map(({ resource, change, count }) => (
          <li key={`${change} ${resource}`}>
            {change} {count === null ? 'any related records' : counted(count, 'record')} in{' '}
            {resources.get(resource)?.label ?? resource}
          </li>
        ))}
        {!complete && <li>change more records than could be counted</li>}
      </ul>
    </div>
  );
}

/** No foreign key reaches another database, so nothing stops the deletion or tidies up after it. */
function Referrers({ preview: { referrers } }: { readonly preview: DeletionPreview }): ReactNode {
  const resources = useResources();
  if (!referrers) return null;
  return (
    <div className="note" data-tone="amber" role="status">
      These will be left referring to a record that is gone:
      <ul style={{ margin: 0 }}>
        {referrers.map(({ resource, count, more }) => (
          <li key={resource}>
            {more && 'over '}
            {count === null ? 'any related records' : counted(count, 'record')} in{' '}
            {resources.get(resource)?.label ?? resource}
          </li>
        ))}
      </ul>
    </div>
  );
}

export function DeleteDialog({ record, title, queue, onClose }: Props): ReactNode {
  const [, navigate] = useLocation();
  const [reason, setReason] = useState('');
  const queryKey = ['deletion', record.resource.name, record.key];
  const fetchPreview = (signal?: AbortSignal): Promise<DeletionPreview> =>
    api<DeletionPreview>('GET', `${recordUrl(record)}/deletion`, { signal });
  const {
    data: preview,
    error,
    isPending,
  } = useQuery({
    queryKey,
    queryFn: ({ signal }) => fetchPreview(signal),
    // Asked once each time that the dialog opens.
    staleTime: Infinity,
    gcTime: 0,
  });
  const remove = async (): Promise<void> => {
    // It fails if the record has gone, as after a lost answer. The deletion then says what there is to say.
    const now = await fetchPreview().catch(() => undefined);
    if (now && JSON.stringify(now.effects) !== JSON.stringify(preview?.effects ?? [])) {
      queryClient.setQueryData(queryKey, now);
      throw new Error(
        'Nothing was deleted, since what would go with this record has changed. Check it, then confirm again.',
      );
    }
    await api('DELETE', `${recordUrl(record)}?${new URLSearchParams(reason.trim() ? { reason } : {}).toString()}`);
    toast('Record deleted');
    forgetUnsaved(recordPath(record.resource.name, record.key));
    // Without reloading this page, which would only find that its record has gone.
    markStale('data');
    if (!(await queue.step('next', true).catch(() => false))) navigate(queue.href, { replace: true });
    void refresh('segments');
  };
  return (
    <FormDialog
      title={`Delete “${title}”?`}
      action="Delete record"
      danger
      disabled={isPending || Boolean(preview?.refusal)}
      onSubmit={remove}
      onClose={onClose}
    >
      <span>
        {preview?.soft && 'The row stays in the database, marked as deleted. '}This cannot be undone from here.
      </span>
      {preview ? <Effects preview={preview} /> : <ErrorNote error={error} />}
      {preview && <Referrers preview={preview} />}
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
