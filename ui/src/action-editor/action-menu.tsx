import { Menu } from '@mantine/core';
import { IconHistory } from '@tabler/icons-react';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import { ApiError } from '../api/client';
import { FormDialog } from '../kit/form-dialog';
import { DeleteItem, MoreMenu } from '../kit/more-menu';
import { toast } from '../kit/toasts';
import type { Place } from './role-grants';
import { type ActionEntry, deleteAction, type Reach } from './save-action';

const HistoryDialog = lazy(async () => ({
  default: (await import('../configuration/history/history-dialog')).HistoryDialog,
}));

interface Props {
  readonly entry: ActionEntry;
  readonly place: Place;
  readonly reach: Reach;
  readonly onDeleted: () => void;
}

function DeleteDialog({
  entry,
  place,
  reach,
  onDeleted,
  onClose,
}: Props & { readonly onClose: () => void }): ReactNode {
  const [isForced, setForced] = useState(false);
  const remove = async (): Promise<void> => {
    try {
      await deleteAction(entry, place, reach, isForced);
    } catch (error) {
      if (!reach.managesRoles || !(error instanceof ApiError) || error.problem.code !== 'has_dependents') throw error;
      setForced(true);
      throw new Error(error.message, { cause: error });
    }
    toast('Action deleted');
    onDeleted();
  };
  return (
    <FormDialog
      title={`Delete “${entry.label}”?`}
      action={isForced ? 'Delete anyway' : 'Delete action'}
      danger
      onSubmit={remove}
      onClose={onClose}
    >
      It goes for everyone{reach.managesRoles && ', and is taken out of the roles that name it'}. Runs that are under
      way stop, and requests that wait can no longer be approved. No record is changed.
    </FormDialog>
  );
}

export function ActionMenu(props: Props): ReactNode {
  const [dialog, setDialog] = useState<'history' | 'delete'>();
  const close = (): void => setDialog(undefined);
  const { name, label } = props.entry;
  return (
    <>
      <MoreMenu label={`Manage ${label}`}>
        <Menu.Item leftSection={<IconHistory />} onClick={() => setDialog('history')}>
          History
        </Menu.Item>
        <DeleteItem onClick={() => setDialog('delete')}>Delete action</DeleteItem>
      </MoreMenu>
      <Suspense>{dialog === 'history' && <HistoryDialog kind="actions" name={name} onClose={close} />}</Suspense>
      {dialog === 'delete' && <DeleteDialog {...props} onClose={close} />}
    </>
  );
}
