import { Menu } from '@mantine/core';
import { IconPencil, IconRefresh } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { api } from '../api/client';
import { refresh, useResources } from '../api/queries';
import type { Segment } from '../api/types';
import { FormDialog } from '../kit/form-dialog';
import { DeleteItem, MoreMenu } from '../kit/more-menu';
import { toast } from '../kit/toasts';
import { isAdmin, useUser } from '../session/user';
import { SegmentDialog } from './segment-dialog';
import { segmentUrl } from './segment-names';
import { UsesNote, useUses } from './uses-note';

async function rebuild(name: string): Promise<void> {
  await api('POST', `${segmentUrl(name)}/refresh`);
  // In this order: rows read first could predate a build that is over by the time its state is read.
  await refresh('segments');
  await refresh('data');
}

/** For those who manage a segment. One declared in code can only be refreshed. A list's author can delete it. */
export function SegmentMenu({
  segment,
  onDeleted,
}: {
  readonly segment: Segment;
  readonly onDeleted?: () => void;
}): ReactNode {
  const resource = useResources().get(segment.resource);
  const [dialog, setDialog] = useState<'edit' | 'delete'>();
  const { name, label, origin, freshness } = segment;
  const uses = useUses(segmentUrl(name), dialog === 'delete');
  const inCharge = isAdmin(useUser()) || (segment.editable && !segment.list);
  if (!(inCharge || segment.list?.mine) || (origin === 'code' && freshness === 'per_request')) return null;
  const close = (): void => setDialog(undefined);
  const remove = async (): Promise<void> => {
    await api('DELETE', segmentUrl(name));
    onDeleted?.();
    toast('Segment deleted');
    await refresh('segments', 'views', 'dashboards', 'staff');
  };
  return (
    <>
      <MoreMenu label={`Manage ${label}`}>
        {inCharge && freshness !== 'per_request' && (
          <Menu.Item leftSection={<IconRefresh />} onClick={() => void rebuild(name).catch(toast)}>
            Refresh now
          </Menu.Item>
        )}
        {origin === 'code' && <Menu.Label>Its rule is declared in code.</Menu.Label>}
        {origin === 'api' && resource && !segment.list && (
          <Menu.Item leftSection={<IconPencil />} onClick={() => setDialog('edit')}>
            Edit segment
          </Menu.Item>
        )}
        {origin === 'api' && <DeleteItem onClick={() => setDialog('delete')}>Delete segment</DeleteItem>}
      </MoreMenu>
      {dialog === 'edit' && resource && <SegmentDialog resource={resource} segment={segment} onClose={close} />}
      {dialog === 'delete' && (
        <FormDialog
          title={`Delete “${label}”?`}
          action="Delete segment"
          danger
          disabled={uses.isPending}
          onSubmit={remove}
          onClose={close}
        >
          It goes for everyone, and links to it stop working. No record is deleted.
          <UsesNote uses={uses} />
        </FormDialog>
      )}
    </>
  );
}
