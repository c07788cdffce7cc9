import { ActionIcon, Button, Menu } from '@mantine/core';
import { IconChartBar, IconCopy, IconPencil, IconPlus, IconRefresh } from '@tabler/icons-react';
import { useIsFetching } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useLocation, useParams } from 'wouter';
import { api } from '../api/client';
import { refresh } from '../api/queries';
import { FormDialog } from '../kit/form-dialog';
import { DeleteItem, MoreMenu } from '../kit/more-menu';
import { Page } from '../kit/page';
import { EmptyState, ErrorState, Loading, NotFound } from '../kit/states';
import { toast } from '../kit/toasts';
import { ChartCard } from './chart-card';
import { ChartDialog } from './chart-dialog';
import { DashboardDialog } from './dashboard-dialog';
import { audienceWords, type Dashboard, DASHBOARDS, useDashboards } from './dashboards';
import './dashboards.css';

const PARENT = { label: 'Dashboards', href: DASHBOARDS };

function Board({ dashboard }: { readonly dashboard: Dashboard }): ReactNode {
  const [, navigate] = useLocation();
  const [dialog, setDialog] = useState<'chart' | 'edit' | 'copy' | 'delete'>();
  const busy = useIsFetching({ queryKey: ['data'] }) > 0;
  const { id, name, editable, charts } = dashboard;
  const close = (): void => setDialog(undefined);
  const remove = async (): Promise<void> => {
    await api('DELETE', `/dashboards/${id}`);
    navigate(DASHBOARDS);
    toast('Dashboard deleted');
    await refresh('dashboards');
  };
  const add = editable && (
    <Button leftSection={<IconPlus />} onClick={() => setDialog('chart')}>
      Add chart
    </Button>
  );
  const actions = (
    <>
      <ActionIcon
        aria-label="Measure again"
        title="Measure again"
        data-busy={busy || undefined}
        onClick={() => void refresh('dashboards', 'data')}
      >
        <IconRefresh />
      </ActionIcon>
      <MoreMenu label="Manage the dashboard">
        {editable && (
          <Menu.Item leftSection={<IconPencil />} onClick={() => setDialog('edit')}>
            Rename or share
          </Menu.Item>
        )}
        <Menu.Item leftSection={<IconCopy />} onClick={() => setDialog('copy')}>
          Make my own copy
        </Menu.Item>
        {editable && <DeleteItem onClick={() => setDialog('delete')}>Delete dashboard</DeleteItem>}
      </MoreMenu>
      {add}
    </>
  );
  return (
    <Page
      title={name}
      parent={PARENT}
      status={<span className="dim clip">{audienceWords(dashboard)}</span>}
      actions={actions}
    >
      {charts.length === 0 ? (
        <EmptyState icon={IconChartBar} title="No charts yet" actions={add}>
          Count or add up the records of any filter, view or segment.
        </EmptyState>
      ) : (
        <div className="page-body board">
          {charts.map((chart) => (
            <ChartCard key={chart.id} dashboard={dashboard} chart={chart} />
          ))}
        </div>
      )}
      {dialog === 'chart' && <ChartDialog dashboard={dashboard} onClose={close} />}
      {dialog === 'edit' && <DashboardDialog dashboard={dashboard} onClose={close} />}
      {dialog === 'copy' && <DashboardDialog copyOf={dashboard} onClose={close} />}
      {dialog === 'delete' && (
        <FormDialog title={`Delete “${name}”?`} action="Delete dashboard" danger onSubmit={remove} onClose={close}>
          Its charts go with it, for everyone that it is shared with. No record is deleted.
        </FormDialog>
      )}
    </Page>
  );
}

export function DashboardScreen(): ReactNode {
  const { id } = useParams();
  const { data, error, isFetching, refetch } = useDashboards();
  const dashboard = data?.find((other) => other.id === id);
  if (dashboard) return <Board key={id} dashboard={dashboard} />;
  return (
    <Page title="Dashboard" parent={PARENT}>
      {error ? <ErrorState error={error} onRetry={refetch} /> : isFetching ? <Loading /> : <NotFound />}
    </Page>
  );
}
