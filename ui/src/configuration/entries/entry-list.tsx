import { TextInput } from '@mantine/core';
import { IconAdjustments, IconSearch } from '@tabler/icons-react';
import { type ReactNode, useDeferredValue, useState } from 'react';
import { useLocation } from 'wouter';
import type { EntryDescription } from '../../../../src/ui-contract';
import { useEntries } from '../../api/registry';
import { EmptyState, NotLoaded } from '../../kit/states';
import { useParameters } from '../../routes/address';
import { counted } from '../../values/numbers';
import { titleOf } from '../changes/kinds';
import { HistoryDialog } from '../history/history-dialog';
import { EntryDialog } from './entry-dialog';
import { EntryGroup } from './entry-group';
import { CONFIGURATION } from './entry-path';

function matches({ kind, name, label, resource, author }: EntryDescription, search: string): boolean {
  const plain = (text: string): string => text.toLowerCase().replaceAll('_', ' ');
  const text = plain([titleOf(kind), name, label, resource, author].join(' '));
  return plain(search)
    .split(' ')
    .every((word) => text.includes(word));
}

export function EntryList(): ReactNode {
  const { data: entries, error, refetch } = useEntries();
  const [typed, setTyped] = useState('');
  const search = useDeferredValue(typed);
  const parameters = useParameters();
  const [, navigate] = useLocation();
  if (!entries) return <NotLoaded error={error} onRetry={refetch} />;

  const [kind, name] = [parameters.get('kind'), parameters.get('name')];
  const opened = entries.find((entry) => entry.kind === kind && entry.name === name);
  const close = (): void => navigate(CONFIGURATION, { replace: true });
  const found = entries.filter((entry) => matches(entry, search));
  const flagged = entries.filter(({ problems }) => problems.length > 0).length;
  return (
    <>
      <TextInput
        type="search"
        aria-label="Search the entries"
        placeholder="Search"
        leftSection={<IconSearch />}
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
      {flagged > 0 && (
        <div className="note" data-tone="red">
          {counted(flagged, 'entry no longer fits', 'entries no longer fit')} the database or the other entries.
        </div>
      )}
      {[...new Set(found.map((entry) => entry.kind))].map((group) => (
        <EntryGroup key={group} kind={group} entries={found.filter((entry) => entry.kind === group)} />
      ))}
      {found.length === 0 && (
        <EmptyState icon={IconAdjustments} title={search ? 'No entry matches' : 'Nothing is configured yet'}>
          {!search && 'Layouts, segments and actions are listed here as they are made.'}
        </EmptyState>
      )}
      {opened && <EntryDialog key={`${kind}/${name}`} entry={opened} onClose={close} />}
      {!opened && kind && name && <HistoryDialog kind={kind} name={name} onClose={close} />}
    </>
  );
}
