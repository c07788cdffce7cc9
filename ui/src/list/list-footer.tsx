import { Menu, Skeleton } from '@mantine/core';
import { IconChevronLeft, IconChevronRight, IconSelector } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { Count, Page } from '../api/types';
import { useShortcuts } from '../kit/shortcuts';
import { explain } from '../kit/states';
import { formatRecords } from '../values/numbers';

interface Props {
  /** Nothing when there are no rows to count, because they failed. */
  readonly count: UseQueryResult<Count> | undefined;
  readonly onCountExactly: () => void;
  readonly meta: Page['meta'] | undefined;
  readonly onCursor: (cursor: string) => void;
  readonly perPage: number;
  readonly onPerPage: (perPage: number) => void;
}

function Total({ count, onCountExactly }: Pick<Props, 'count' | 'onCountExactly'>): ReactNode {
  if (!count) return null;
  if (count.error) return <span title={explain(count.error)}>The records could not be counted</span>;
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

export function ListFooter({ count, onCountExactly, meta, onCursor, perPage, onPerPage }: Props): ReactNode {
  const turn = (side: 'previous_cursor' | 'next_cursor') => (): void => {
    if (meta?.[side]) onCursor(meta[side]);
  };
  useShortcuts({ '[': turn('previous_cursor'), ']': turn('next_cursor') });
  return (
    <footer className="list-footer">
      <div className="inline grow" role="status">
        <Total count={count} onCountExactly={onCountExactly} />
      </div>
      <Menu position="top-end">
        <Menu.Target>
          <button type="button" className="quiet">
            {perPage} a page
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
  );
}
