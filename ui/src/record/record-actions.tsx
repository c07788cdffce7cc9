import { Button, Menu } from '@mantine/core';
import { IconBolt, IconPencil } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { ActionButtons } from '../actions/action-buttons';
import { type Action, managesActions } from '../actions/runs';
import { WhoLooked } from '../audit/who-looked';
import { EditLayoutButton } from '../kit/edit-layout';
import { DeleteItem, MoreMenu } from '../kit/more-menu';
import { actionsPath } from '../routes/paths';
import { DeleteDialog } from './delete-dialog';
import type { Queue } from './state/use-queue';
import type { RecordRef } from './state/use-record';

interface Props {
  readonly record: RecordRef;
  readonly title: string;
  readonly queue: Queue;
  /** The names of the actions that apply to the record, once that is known. */
  readonly applying: readonly string[] | undefined;
  /** Nothing if the user can edit none of its fields. */
  readonly onEdit: (() => void) | undefined;
}

/** In a record's header. After anything that changes the record, `refresh('data', 'segments')` updates the page. */
export function RecordActions({ record, title, queue, applying, onEdit }: Props): ReactNode {
  const [deleting, setDeleting] = useState(false);
  const mayDelete = record.resource.can.includes('delete');
  // An action that does not apply is dimmed, so that the rest keep their places along a queue.
  const obstacle = ({ name, conditional }: Action): string | undefined =>
    conditional && applying && !applying.includes(name) ? 'Does not apply to this record' : undefined;
  return (
    <>
      <EditLayoutButton part="record" resource={record.resource} />
      <WhoLooked resource={record.resource.name} recordKey={record.key} />
      <ActionButtons
        key={record.key}
        resource={record.resource}
        target={{ keys: [record.key] }}
        title={title}
        obstacle={obstacle}
      />
      {onEdit && (
        <Button variant="default" h={28} px={10} leftSection={<IconPencil />} aria-keyshortcuts="e" onClick={onEdit}>
          Edit
        </Button>
      )}
      {(mayDelete || managesActions(record.resource)) && (
        <MoreMenu label="More">
          {managesActions(record.resource) && (
            <Menu.Item component={Link} href={actionsPath(record.resource.name)} leftSection={<IconBolt />}>
              Edit actions
            </Menu.Item>
          )}
          {mayDelete && <DeleteItem onClick={() => setDeleting(true)}>Delete record</DeleteItem>}
        </MoreMenu>
      )}
      {deleting && <DeleteDialog record={record} title={title} queue={queue} onClose={() => setDeleting(false)} />}
    </>
  );
}
