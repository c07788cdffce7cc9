import { Button, Text } from '@mantine/core';
import { IconChartBar, IconPlus } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { useResources } from '../api/queries';
import { Page } from '../kit/page';
import { EmptyState, NotLoaded } from '../kit/states';
import { DashboardDialog } from './dashboard-dialog';
import { audienceWords, chartCount, type Dashboard, DASHBOARDS, useDashboards } from './dashboards';

function DashboardCard({ dashboard }: { readonly dashboard: Dashboard }): ReactNode {
  const { id, name, origin, owner } = dashboard;
  return (
    <Link href={`${DASHBOARDS}/${id}`} className="card">
      <Text fw={500} className="clip">
        {name}
      </Text>
      <Text fz="xs" c="dimmed" className="clip">
        {chartCount(dashboard)} · {audienceWords(dashboard)}
      </Text>
      <Text fz="xs" c="dimmed" className="clip" mt={10}>
        {origin === 'code' ? 'Built in' : `By ${owner ?? 'a former user'}`}
      </Text>
    </Link>
  );
}

export function DashboardsScreen(): ReactNode {
  const { data, error, refetch } = useDashboards();
  const [adding, setAdding] = useState(false);
  const add = useResources().size > 0 && (
    <Button leftSection={<IconPlus />} onClick={() => setAdding(true)}>
      New dashboard
    </Button>
  );
  return (
    <Page title="Dashboards" actions={add}>
      {!data && <NotLoaded error={error} onRetry={refetch} />}
      {data?.length === 0 && (
        <EmptyState icon={IconChartBar} title="No dashboards yet" actions={add}>
          A dashboard holds numbers, lines and bars. Each opens the records behind it.
        </EmptyState>
      )}
      {data && data.length > 0 && (
        <div className="page-body">
          <div className="cards">
            {data.map((dashboard) => (
              <DashboardCard key={dashboard.id} dashboard={dashboard} />
            ))}
          </div>
        </div>
      )}
      {adding && <DashboardDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
