import { Button } from '@mantine/core';
import { useDidUpdate } from '@mantine/hooks';
import { type ReactNode, useRef } from 'react';
import { Link } from 'wouter';
import { SelectionActions } from '../actions/selection-actions';
import { FOR_A_TABLE, useRows } from '../api/queries';
import type { Resource, View } from '../api/types';
import { ExportButton } from '../exports/export-button';
import { FilterBar } from '../filters/filter-bar';
import { LiveCount } from '../filters/live-count';
import { ImportMenu } from '../imports/import-menu';
import { EditLayoutButton } from '../kit/edit-layout';
import { Page } from '../kit/page';
import { ErrorState } from '../kit/states';
import { ColumnsMenu } from '../list/columns-menu';
import { ListFooter } from '../list/list-footer';
import type { ListAddress } from '../list/list-url';
import { NewButton } from '../list/new-button';
import { NoRows } from '../list/no-rows';
import { RecordsTable } from '../list/records-table';
import { SearchBox } from '../list/search-box';
import { useSelection } from '../list/selection';
import { useList } from '../list/use-list';
import { ZoneNotice } from '../list/zone-notice';
import { listPath } from '../routes/paths';
import { ListActions } from '../saved/list-actions';
import { SegmentNotice, SegmentStatus } from '../saved/segment-status';
import { QuickFilters } from './quick-filters';
import { useRefreshAfterBuild } from './refresh-after-build';
import { useRowKeys } from './row-keys';
import { SelectionBar } from './selection-bar';
import { SortMenu } from './sort-menu';

interface Props {
  readonly resource: Resource;
  readonly address: ListAddress;
  readonly view: View | undefined;
}

export function ListPage({ resource, address, view }: Props): ReactNode {
  const list = useList(resource, address, view);
  const { state, segment, columns, query, change } = list;
  const rows = useRows(resource.name, { ...query, ...FOR_A_TABLE });
  const page = rows.isPlaceholderData ? undefined : rows.data;

  const selection = useSelection(query);
  const frame = useRef<HTMLDivElement>(null);
  useRowKeys(frame, selection);
  const firstKey = rows.data?.data[0]?.key;
  useDidUpdate(() => {
    frame.current?.scrollTo({ top: 0 });
  }, [firstKey]);
  useRefreshAfterBuild(segment);

  const title = view?.name ?? segment?.label ?? state.segment;
  return (
    <Page
      title={title ?? resource.label}
      parent={title ? { label: resource.label, href: listPath(resource.name) } : undefined}
      status={
        <>
          {list.edited && (
            <span className="badge" data-tone="amber">
              Edited
            </span>
          )}
          {view && segment && <span className="dim">in {segment.label}</span>}
          {segment && <SegmentStatus segment={segment} meta={page?.meta.segment} />}
        </>
      }
      actions={
        <>
          <EditLayoutButton part="list" resource={resource} />
          <ListActions list={list} />
          <ImportMenu resource={resource} />
          <NewButton resource={resource} />
        </>
      }
    >
      {segment && <SegmentNotice segment={segment} resource={resource} />}
      <QuickFilters list={list} />
      <FilterBar
        resource={resource}
        value={state.filter}
        onChange={(filter) => change({ filter })}
        count={page && <LiveCount resource={resource.name} query={query} />}
        before={
          resource.searchable.length > 0 && (
            <SearchBox
              value={state.search}
              onChange={(search) => change({ search }, Boolean(search && state.search))}
            />
          )
        }
        after={
          <>
            <SortMenu resource={resource} sort={state.sort} onChange={(sort) => change({ sort })} />
            <ColumnsMenu
              resource={resource}
              columns={columns}
              isDefault={state.fields.length === 0}
              onChange={(fields) => change({ fields })}
            />
            <ExportButton list={list} target={selection.target} />
          </>
        }
      />
      <ZoneNotice zone={state.timeZone} filter={state.filter} onOwnZone={() => change({ timeZone: undefined })} />
      <div
        className="list-frame"
        ref={frame}
        tabIndex={0}
        role="region"
        aria-label="Records"
        aria-busy={rows.isFetching}
        data-stale={rows.isPlaceholderData || undefined}
      >
        {rows.error ? (
          <ErrorState error={rows.error} title="The records could not be loaded" onRetry={rows.refetch}>
            <Button component={Link} href={listPath(resource.name)} variant="default">
              Start over
            </Button>
          </ErrorState>
        ) : rows.data?.data.length === 0 ? (
          page && <NoRows list={list} />
        ) : (
          <RecordsTable
            resource={resource}
            columns={columns}
            rows={rows.data?.data}
            sort={list.order}
            onSort={(sort) => change({ sort })}
            selection={resource.key.length > 0 ? selection : undefined}
            origin={page && { list: { search: location.search, query } }}
          />
        )}
      </div>
      <ListFooter
        resource={resource.name}
        query={query}
        rows={rows}
        onCursor={list.turnTo}
        onPerPage={(perPage) => change({ perPage })}
      >
        {(count) => (
          <SelectionBar selection={selection} count={count}>
            <SelectionActions resource={resource} selection={selection} />
          </SelectionBar>
        )}
      </ListFooter>
    </Page>
  );
}
