import { ActionIcon } from '@mantine/core';
import { IconAlertTriangle, IconTable } from '@tabler/icons-react';
import { type DragEvent, type ReactNode, useId, useState } from 'react';
import { useResources } from '../api/queries';
import { ChartNote } from '../charts/chart-state';
import { ChartView } from '../charts/chart-view';
import { Message } from '../kit/states';
import { toast } from '../kit/toasts';
import { ChartMenu, moveChart, type PlacedChart } from './chart-menu';
import { ChartSource } from './chart-source';

const DRAGGED = 'application/x-backroom-chart';

export function ChartCard({ dashboard, chart }: PlacedChart): ReactNode {
  const title = useId();
  const resource = useResources().get(chart.resource);
  const [asTable, setAsTable] = useState(false);
  const { editable } = dashboard;
  const drop = (event: DragEvent): void => {
    const dragged = event.dataTransfer.getData(DRAGGED);
    if (dragged && dragged !== chart.id)
      void moveChart(dashboard, dragged, dashboard.charts.indexOf(chart)).catch(toast);
  };
  return (
    <section
      className="card chart"
      aria-labelledby={title}
      data-type={chart.type}
      data-wide={chart.wide || undefined}
      onDragOver={(event) => event.dataTransfer.types.includes(DRAGGED) && event.preventDefault()}
      onDrop={drop}
    >
      <header>
        <div
          className="grow"
          draggable={editable}
          onDragStart={({ dataTransfer }) => dataTransfer.setData(DRAGGED, chart.id)}
        >
          <h2 id={title} className="clip" title={chart.name}>
            {chart.name}
          </h2>
          {resource && chart.state === 'ready' && <ChartSource chart={chart} resource={resource} />}
        </div>
        {chart.state === 'ready' && chart.group_by?.bucket && (
          <ActionIcon
            size="sm"
            variant={asTable ? 'light' : 'subtle'}
            aria-label="Show as a table"
            title="Show as a table"
            aria-pressed={asTable}
            onClick={() => setAsTable(!asTable)}
          >
            <IconTable />
          </ActionIcon>
        )}
        {editable && <ChartMenu dashboard={dashboard} chart={chart} />}
      </header>
      {resource && chart.state === 'ready' ? (
        <ChartView chart={chart} resource={resource} asTable={asTable} />
      ) : (
        <ChartNote>
          <IconAlertTriangle color="var(--amber)" />
          <span>
            This chart is broken. <Message text={chart.error ?? ''} />
          </span>
        </ChartNote>
      )}
    </section>
  );
}
