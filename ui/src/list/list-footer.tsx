import { Menu, Skeleton } from '@mantine/core';
import { IconChevronLeft, IconChevronRight, IconSelector } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { Query } from '../../../src/ui-contract';
import { ApiError } from '../api/client';
import { useCount } from '../api/queries';
import type { Count, Page } from '../api/types';
import { useShortcuts } from '../kit/shortcuts';
import { explain } from '../kit/states';
import { formatRecords } from '../values/numbers';

interface Props {
  readonly resource: string;
  readonly query: Query;
  /** The answer to `query`. */
  readonly rows: UseQueryResult<Page>;
  readonly onCursor: (cursor: string) => void;
  readonly onPerPage: (perPage: number) => void;
  /** What else shows the count. It goes above the footer. */
  readonly children?: (count: Count | undefined) => ReactNode;
}

interface TotalProps {
  readonly count: UseQueryResult<Count>;
  readonly onCountExactly: () => void;
}

function Total({ count, onCountExactly }: TotalProps): ReactNode {
  if (count.error) {
    const isTooWide = count.error instanceof ApiError && count.error.problem.limit === 'keysAcross';
    const words = isTooWide ? 'Too many to count across databases' : 'The records could not be counted';
    return <span title={explain(count.error)}>{words}</span>;
  }
  if (!count.data) return <Skeleton w={80} h={10} />;
  return (
    <>
      <span className="figures">{formatRecords(count.data)}</span>
      {count.data.accuracy !== 'exact' && (
        <button type="button" className="quiet" onClick={onCountExactly}>
          Count exactly
        </button>
      )}
    </>
  );
}

/** Counts and pages a list. The count is held here, so that the rows are not drawn again when it comes. */
export function ListFooter({ resource, query, rows, onCursor, onPerPage, children }: Props): ReactNode {
  const meta = rows.isPlaceholderData ? undefined : rows.data?.meta;
  const matching = JSON.stringify({ ...query, fields: undefined, sort: undefined, pagination: undefined });
  const [countedExactly, setCountedExactly] = useState<string>();
  const exact = countedExactly === matching;
  // Unless it came with the rows, it is asked for after them, so that it never competes with them.
  const count = useCount(resource, query, { enabled: meta !== undefined && (exact || !meta.count), exact });
  const turn = (side: 'previous_cursor' | 'next_cursor') => (): void => {
    if (meta?.[side]) onCursor(meta[side]);
  };
  useShortcuts({ '[': turn('previous_cursor'), ']': turn('next_cursor') });
  return (
    <>
      {children?.(count.data)}
      <footer className="list-footer">
        <div className="inline grow" role="status">
          {!rows.error && <Total count={count} onCountExactly={() => setCountedExactly(matching)} />}
        </div>
        <Menu position="top-end">
          <Menu.Target>
            <button type="button" className="quiet">
              {query.pagination?.per_page} a page
              <IconSelector />
            </button>
          </Menu.Target>
          <Menu.Dropdown>
            {[25, 50, 100, 250].map((size) => (
              <Menu.Item key={size} onClick={() => onPerPage(size)}>
                {size} a page
              </Menu.Item>
            ))}
          </Menu.Dropdown>
        </Menu>
        <button
          type="button"
          className="quiet"
          aria-label="Previous page"
          disabled={!meta?.previous_cursor}
          onClick={turn('previous_cursor')}
        >
          <IconChevronLeft />
        </button>
        <button
          type="button"
          className="quiet"
          aria-label="Next page"
          disabled={!meta?.next_cursor}
          onClick={turn('next_cursor')}
        >
          <IconChevronRight />
        </button>
      </footer>
    </>
  );
}
