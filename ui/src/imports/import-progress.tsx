import { Progress } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, resourceUrl } from '../api/client';
import { formatNumber } from '../values/numbers';
import type { ImportRun } from './send-file';

interface Props {
  readonly resource: string;
  readonly id: string;
  readonly isDryRun: boolean;
}

export function ImportProgress({ resource, id, isDryRun }: Props): ReactNode {
  const { data } = useQuery({
    queryKey: ['import-progress', id, isDryRun],
    queryFn: ({ signal }) => api<{ data: ImportRun[] }>('GET', `${resourceUrl(resource)}/imports?id=${id}`, { signal }),
    refetchInterval: 700,
    gcTime: 0,
  });
  const { rows, rows_done: done = 0 } = data?.data.find((run) => run.dry_run === isDryRun) ?? {};
  const verb = isDryRun ? 'Checking' : 'Importing';
  return (
    <div className="import-progress" role="status">
      <span className="figures">
        {rows ? `${verb}: ${formatNumber(done)} of ${formatNumber(rows)}` : `${verb} the file…`}
      </span>
      <Progress size="sm" flex={1} aria-label={verb} value={rows ? (done / rows) * 100 : 0} />
      {!isDryRun && <span className="dim">Nothing is saved until the end</span>}
    </div>
  );
}
