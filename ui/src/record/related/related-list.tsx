import { ActionIcon, Button } from '@mantine/core';
import { IconArrowsDiagonal } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { FOR_A_TABLE, useRows } from '../../api/queries';
import { FilterBar } from '../../filters/filter-bar';
import { ErrorState } from '../../kit/states';
import { DAMAGED } from '../../list/broken-link';
import { ColumnsMenu } from '../../list/columns-menu';
import { ListFooter } from '../../list/list-footer';
import { NewButton } from '../../list/new-button';
import { NoRows } from '../../list/no-rows';
import { RecordsTable } from '../../list/records-table';
import { SearchBox } from '../../list/search-box';
import { useSelection } from '../../list/selection';
import { ZoneNotice } from '../../list/zone-notice';
import { listPath } from '../../routes/paths';
import { LinkButton, UnlinkButton } from './link-buttons';
import { mayChange, presetOf, type Tie } from './tie';
import { useRelated } from './use-related';

interface Props {
  readonly tie: Tie;
  readonly parameters: URLSearchParams;
  readonly onChange: (search: string) => void;
}

export function RelatedList({ tie, parameters, onChange }: Props): ReactNode {
  const { target, related } = tie;
  const list = useRelated(tie, parameters, onChange);
  const { state, columns, query, change, whole } = list;
  const rows = useRows(target.name, { ...query, ...FOR_A_TABLE });

  const selection = useSelection(query);
  const preset = presetOf(tie);
  const error = list.isDamaged ? DAMAGED : rows.error;
  const tools = (
    <>
      <UnlinkButton tie={tie} selection={selection} />
      {mayChange(tie, 'link') && <LinkButton tie={tie} />}
      <ColumnsMenu
        resource={target}
        columns={columns}
        isDefault={!state.fields[0]}
        onChange={(fields) => change({ fields })}
      />
      {related.inverse !== null && (
        <ActionIcon
          component={Link}
          href={listPath(target.name, whole)}
          aria-label="Open as a list"
          title="Open as a list"
        >
          <IconArrowsDiagonal />
        </ActionIcon>
      )}
      {preset && <NewButton resource={target} preset={preset} />}
    </>
  );
  return (
    <>
      <FilterBar
        resource={target}
        value={state.filter}
        onChange={(filter) => change({ filter })}
        before={target.searchable[0] && <SearchBox value={state.search} onChange={(search) => change({ search })} />}
        after={tools}
      />
      <ZoneNotice zone={state.timeZone} filter={state.filter} onOwnZone={() => change({ timeZone: undefined })} />
      {!related.complete && (
        <div className="note notice" data-tone="amber">
          There are too many to list here, so this shows only the first of them.
        </div>
      )}
      <div className="list-frame" data-stale={rows.isPlaceholderData || undefined}>
        {error ? (
          <ErrorState error={error} title="The related records could not be loaded" onRetry={rows.refetch}>
            <Button variant="default" onClick={() => onChange('')}>
              Start over
            </Button>
          </ErrorState>
        ) : rows.data?.data.length === 0 ? (
          <NoRows list={list} />
        ) : (
          <RecordsTable
            resource={target}
            columns={columns}
            rows={rows.data?.data}
            sort={list.order}
            onSort={(sort) => change({ sort })}
            selection={mayChange(tie, 'unlink') ? selection : undefined}
            origin={
              rows.isPlaceholderData
                ? undefined
                : { list: { search: related.inverse === null ? '' : `?${whole}`, query } }
            }
          />
        )}
      </div>
      {!error && rows.data?.data.length !== 0 && (
        <ListFooter
          resource={target.name}
          query={query}
          rows={rows}
          onCursor={list.turnTo}
          onPerPage={(perPage) => change({ perPage })}
        />
      )}
    </>
  );
}
