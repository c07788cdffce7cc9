import { Button } from '@mantine/core';
import { IconChecks, IconSearchOff, IconTable } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { NO_FILTER } from '../filters/tree';
import { EmptyState } from '../kit/states';
import { isFiltered } from './list-state';
import type { List } from './use-list';

/** Says why a list is empty, and offers the way out. */
export function NoRows({ list: { state, query, change, turnTo } }: { readonly list: List }): ReactNode {
  const wayOut = (words: string, onClick: () => void): ReactNode => (
    <Button variant="default" onClick={onClick}>
      {words}
    </Button>
  );
  if (query.pagination?.cursor ?? query.pagination?.page) {
    return (
      <EmptyState
        icon={IconTable}
        title="Nothing is left on this page"
        actions={wayOut('Go to the first page', () => turnTo(undefined))}
      />
    );
  }
  if (state.search || isFiltered(state)) {
    const what = [state.search && 'search', isFiltered(state) && 'filter'].filter(Boolean).join(' and ');
    return (
      <EmptyState
        icon={IconSearchOff}
        title="No records match"
        actions={wayOut(`Clear the ${what}`, () => change({ search: '', filter: NO_FILTER }))}
      >
        Try a wider {what}.
      </EmptyState>
    );
  }
  if (state.segment)
    return (
      <EmptyState icon={IconChecks} title="All clear">
        No records are in this segment.
      </EmptyState>
    );
  return (
    <EmptyState icon={IconTable} title="No records yet">
      They will be listed here as they come.
    </EmptyState>
  );
}
