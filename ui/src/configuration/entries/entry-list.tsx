import { TextInput } from '@mantine/core';
import { IconAdjustments, IconSearch } from '@tabler/icons-react';
import { type ReactNode, useDeferredValue, useState } from 'react';
import { useLocation } from 'wouter';
import type { EntryDescription } from '../../../../src/ui-contract';
import { useEntries } from '../../api/registry';
import { EmptyState, NotLoaded } from '../../kit/states';
import { useParameters } from '../../routes/address';
import { counted } from '../../values/numbers';
import { useEntryLabels } from '../changes/entry-labels';
import { groupedByKind, titleOf } from '../changes/kinds';
import { HistoryDialog } from '../history/history-dialog';
import { EntryDialog } from './entry-dialog';
import { EntryFaults } from './entry-faults';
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
  const labelOf = useEntryLabels(entries);
  if (!entries) return <NotLoaded error={error} onRetry={refetch} />;

  const [kind, name] = [parameters.get('kind'), parameters.get('name')];
  const opened = entries.find((entry) => entry.kind === kind && entry.name === name);
  const close = (): void => navigate(CONFIGURATION, { replace: true });
  const found = entries.filter((entry) => matches({ ...entry, label: labelOf(entry) }, search));
  const flagged = entries.flatMap((entry) => entry.problems.slice(0, 1).map(({ detail }) => ({ ...entry, detail })));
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
      <EntryFaults
        tone="red"
        heading={`${counted(flagged.length, 'entry no longer fits', 'entries no longer fit')} the database or the other entries.`}
        faults={flagged}
      />
      {groupedByKind(found).map(([group, all]) => (
        <EntryGroup key={group} kind={group} entries={all} isSearched={search !== ''} />
      ))}
      {found.length === 0 && (
        <EmptyState icon={IconAdjustments} title={search ? 'No entry matches' : 'Nothing is configured yet'}>
          {!search && 'Layouts, segments and actions are listed here as they are made.'}
        </EmptyState>
      )}
      {opened && <EntryDialog key={`${kind}/${name}`} entry={{ ...opened, label: labelOf(opened) }} onClose={close} />}
      {!opened && kind && name && <HistoryDialog kind={kind} name={name} onClose={close} />}
    </>
  );
}
