import { Button, Loader } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { explain, Message } from '../kit/states';
import type { Groups } from './use-aggregate';

export function ChartNote({ children, role }: { readonly children: ReactNode; readonly role?: 'alert' }): ReactNode {
  return (
    <div className="chart-state" role={role}>
      {children}
    </div>
  );
}

export function ChartLoading(): ReactNode {
  return (
    <div className="chart-state state-loading" role="status" aria-label="Loading">
      <Loader size="xs" color="gray" />
    </div>
  );
}

interface Props {
  readonly result: UseQueryResult<Groups>;
  readonly children: (groups: Groups) => ReactNode;
}

/** Draws an aggregate once it has come, if it has anything in it. */
export function Measured({ result: { data, error, refetch }, children }: Props): ReactNode {
  if (error) {
    return (
      <ChartNote role="alert">
        <span>
          <Message text={explain(error)} />
        </span>
        <Button variant="default" onClick={() => void refetch()}>
          Try again
        </Button>
      </ChartNote>
    );
  }
  if (!data) return <ChartLoading />;
  return data.data.length > 0 ? children(data) : <ChartNote>No records match.</ChartNote>;
}

interface OpenProps {
  readonly href: string | undefined;
  readonly className?: string;
  readonly children: ReactNode;
}

/** A link to the rows behind a figure, where there are any to open. */
export function Opens({ href, ...props }: OpenProps): ReactNode {
  return href === undefined ? <span {...props} /> : <Link href={href} {...props} />;
}
