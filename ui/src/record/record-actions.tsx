import { Button } from '@mantine/core';
import { IconPencil } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { WhoLooked } from '../audit/who-looked';
import { DeleteItem, MoreMenu } from '../kit/more-menu';
import { DeleteDialog } from './delete-dialog';
import { RecordButtons } from './record-buttons';
import type { Queue } from './state/use-queue';
import type { RecordRef } from './state/use-record';

interface Props {
  readonly record: RecordRef;
  readonly title: string;
  readonly queue: Queue;
  /** Nothing if the user can edit none of its fields. */
  readonly onEdit: (() => void) | undefined;
}

/** In a record's header. After anything that changes the record, `refresh('data', 'segments')` updates the page. */
export function RecordActions({ record, title, queue, onEdit }: Props): ReactNode {
  const [deleting, setDeleting] = useState(false);
  return (
    <>
      <WhoLooked resource={record.resource.name} recordKey={record.key} />
      <RecordButtons record={record} title={title} />
      {onEdit && (
        <Button variant="default" h={28} px={10} leftSection={<IconPencil />} aria-keyshortcuts="e" onClick={onEdit}>
          Edit
        </Button>
      )}
      {record.resource.can.includes('delete') && (
        <MoreMenu label="More">
          <DeleteItem onClick={() => setDeleting(true)}>Delete record</DeleteItem>
        </MoreMenu>
      )}
      {deleting && <DeleteDialog record={record} title={title} queue={queue} onClose={() => setDeleting(false)} />}
    </>
  );
}
