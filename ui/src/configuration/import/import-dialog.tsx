import { Loader, Switch } from '@mantine/core';
import { skipToken, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { ApiError } from '../../api/client';
import { newKey } from '../../api/idempotency';
import { undoChange } from '../../api/registry';
import { FormDialog } from '../../kit/form-dialog';
import { ErrorNote } from '../../kit/states';
import { toastWithOffer } from '../../kit/toasts';
import { counted } from '../../values/numbers';
import { FileChoice } from './file-choice';
import { Preview } from './preview';
import { applyFile, compareFile, faultsIn } from './queries';
import { Remarks } from './remarks';

function Refusal({ error }: { readonly error: Error }): ReactNode {
  const faults = faultsIn(error);
  if (!faults) return <ErrorNote error={error} />;
  return (
    <div className="note config-refusal" data-tone="red" role="alert">
      <b>{error.message} Nothing can be applied until it has none.</b>
      <Remarks label="Faults" remarks={faults} />
    </div>
  );
}

export function ImportDialog({ onClose }: { readonly onClose: () => void }): ReactNode {
  const [chosen, setChosen] = useState<{ readonly file: Blob; readonly id: string }>();
  const [prune, setPrune] = useState(false);
  const { data, error, isFetching, refetch } = useQuery({
    queryKey: ['comparison', chosen?.id, prune],
    queryFn: chosen ? ({ signal }) => compareFile(chosen.file, prune, signal) : skipToken,
    gcTime: 0,
  });
  const comparison = error || isFetching ? undefined : data;
  const count = comparison?.data.filter(({ effect }) => effect !== 'keep').length ?? 0;
  const breaks = Boolean(comparison?.dependents.length);

  const apply = async (): Promise<void> => {
    if (!chosen || !comparison) return;
    const { change } = await applyFile(chosen.file, prune, comparison).catch(async (refusal: unknown) => {
      // Something has changed since the preview, so the user is shown a new one.
      if (refusal instanceof ApiError && [400, 409].includes(refusal.status)) await refetch();
      throw refusal;
    });
    if (change === null) toastWithOffer('Everything in this file was here already.', undefined);
    else toastWithOffer(`Applied ${counted(count, 'change')}.`, { label: 'Undo', run: () => undoChange(change) });
  };
  return (
    <FormDialog
      title="Import a configuration"
      action={count === 0 ? 'Apply' : `Apply ${counted(count, 'change')}${breaks ? ' anyway' : ''}`}
      danger={breaks || comparison?.data.some(({ effect }) => effect === 'delete')}
      disabled={count === 0}
      width={760}
      onSubmit={apply}
      onClose={onClose}
    >
      <FileChoice onChange={(file) => setChosen(file && { file, id: newKey() })} />
      <Switch
        label="Delete the entries that are not in the file"
        checked={prune}
        onChange={({ target }) => setPrune(target.checked)}
      />
      {isFetching && <Loader size="sm" color="gray" role="status" aria-label="Checking the file" />}
      {error && !isFetching && <Refusal error={error} />}
      {comparison && <Preview {...comparison} />}
    </FormDialog>
  );
}
