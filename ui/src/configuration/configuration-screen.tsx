import { Button, SegmentedControl } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import type { ExportWarning } from '../../../src/ui-contract';
import { fetchAll, request } from '../api/client';
import { saveFile } from '../browser/save-file';
import { Page } from '../kit/page';
import { toast } from '../kit/toasts';
import { useParameters } from '../routes/address';
import { isAdmin, useUser } from '../session/user';
import { PlainDialog } from './changes/plain-dialog';
import { EntryFaults } from './entries/entry-faults';
import { EntryList } from './entries/entry-list';
import { CONFIGURATION } from './entries/entry-path';
import { History } from './history/history';
import { ImportDialog } from './import/import-dialog';
import './configuration.css';

const TABS = [
  { value: 'entries', label: 'Entries' },
  { value: 'history', label: 'History' },
];

async function exportFile(): Promise<ExportWarning[]> {
  saveFile(await (await request('GET', '/config/export')).blob(), 'backroom.yaml');
  return fetchAll<ExportWarning>('/config/warnings');
}

export function ConfigurationScreen(): ReactNode {
  const tab = useParameters().get('tab') === 'history' ? 'history' : 'entries';
  const [, navigate] = useLocation();
  const [isImporting, setImporting] = useState(false);
  const exporting = useMutation({ mutationFn: exportFile, onError: (failure) => toast(failure) });
  const actions = isAdmin(useUser()) && (
    <>
      <Button h={28} variant="default" loading={exporting.isPending} onClick={() => exporting.mutate()}>
        Export
      </Button>
      <Button h={28} variant="default" onClick={() => setImporting(true)}>
        Import
      </Button>
    </>
  );
  return (
    <Page title="Configuration" actions={actions}>
      <div className="page-body">
        <div className="configuration config-stack" data-roomy>
          <SegmentedControl
            aria-label="Show"
            data={TABS}
            value={tab}
            onChange={(value) => navigate(value === 'history' ? `${CONFIGURATION}?tab=history` : CONFIGURATION)}
          />
          {tab === 'history' ? <History /> : <EntryList />}
        </div>
      </div>
      {exporting.data && exporting.data.length > 0 && (
        <PlainDialog title="Exported, with problems" onClose={exporting.reset}>
          <EntryFaults
            tone="amber"
            heading="Another installation may refuse this file, or lack parts of these entries. Mend them, then export again."
            faults={exporting.data}
            onOpen={exporting.reset}
          />
        </PlainDialog>
      )}
      {isImporting && <ImportDialog onClose={() => setImporting(false)} />}
    </Page>
  );
}
