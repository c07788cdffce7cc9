import { IconDownload } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import type { Query } from '../../../src/ui-contract';
import type { Resource } from '../api/types';
import { download } from '../exports/download';
import '../exports/exports.css';
import { FileChoice, USUAL_FILE } from '../exports/file-choice';
import { FormDialog } from '../kit/form-dialog';

interface Props {
  readonly log: Resource;
  readonly query: Query;
}

/** In the order of the file's columns. The server words `sentence` as this screen does. */
const COLUMNS = [
  ...[
    'id',
    'occurred_at',
    'sentence',
    'action',
    'actor',
    'actor_id',
    'actor_role',
    'credential_kind',
    'credential_name',
  ],
  ...['resource', 'keys', 'related', 'reason', 'before', 'after', 'details', 'request_id', 'address'],
];

function ExportEventsDialog({ log, query, onClose }: Props & { readonly onClose: () => void }): ReactNode {
  const [file, setFile] = useState(USUAL_FILE);
  const fields = COLUMNS.filter((name) => name === 'sentence' || log.fields.some((field) => field.name === name));
  return (
    <FormDialog
      title="Export events"
      action="Export"
      onSubmit={() => download(log.name, { ...query, pagination: undefined, fields }, file)}
      onClose={onClose}
    >
      <p>The file holds every event that matches, with its sentence and its values before and after.</p>
      <FileChoice value={file} onChange={setFile} timeZone={query.time_zone} mayImport={false} />
    </FormDialog>
  );
}

export function ExportEvents(props: Props): ReactNode {
  const [open, setOpen] = useState(false);
  if (!props.log.can.includes('export')) return null;
  return (
    <>
      <button type="button" className="quiet" onClick={() => setOpen(true)}>
        <IconDownload />
        Export
      </button>
      {open && <ExportEventsDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}
