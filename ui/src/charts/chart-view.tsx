import { NativeSelect, SegmentedControl } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { type Property, propertyName } from '../../../src/ui-contract';
import { useResources, useViews } from '../api/queries';
import type { Resource } from '../api/types';
import { useTimeZone } from '../session/time-zone';
import { textOf } from '../values/value-view';
import { BarChart } from './bar-chart';
import { ChartLoading, Measured } from './chart-state';
import type { Drawing } from './drawing';
import { NumberChart, useCurrencies } from './number-chart';
import { SplitChart, TimeChart } from './time-chart';
import { type Chart, within } from './use-aggregate';
import { wordingOf } from './words';
import './charts.css';

const MOST_TABS = 4;

function Plot(drawing: Drawing): ReactNode {
  const { group_by: grouping, split_by: split } = drawing.chart;
  if (!grouping) return <NumberChart {...drawing} />;
  const { property, bucket } = grouping;
  if (!bucket) return <BarChart {...drawing} property={property} />;
  const timed = { ...drawing, grouping: { property, bucket } };
  return split ? <SplitChart {...timed} split={split} /> : <TimeChart {...timed} />;
}

/** Amounts in different currencies share no axis, so one currency is drawn at a time, the commonest first. */
function OneCurrency({ property, ...drawing }: Drawing & { readonly property: Property }): ReactNode {
  const [chosen, choose] = useState<string>();
  return (
    <Measured result={useCurrencies(drawing.rows, property)}>
      {({ data }) => {
        const options = data.flatMap(({ group: [code], filter_group: filter }) =>
          filter
            ? {
                value: JSON.stringify(code),
                label: drawing.words.unit(code) ?? (textOf(code).toUpperCase() || 'no currency'),
                code,
                filter,
              }
            : [],
        );
        const current = options.find(({ value }) => value === chosen) ?? options[0];
        if (!current) return null;
        const picker = {
          size: 'xs',
          'aria-label': 'Currency',
          className: 'chart-currency',
          data: options.map(({ value, label }) => ({ value, label })),
          value: current.value,
        };
        return (
          <>
            {options.length > MOST_TABS ? (
              <NativeSelect {...picker} onChange={({ target }) => choose(target.value)} />
            ) : options.length > 1 ? (
              <SegmentedControl {...picker} onChange={choose} />
            ) : (
              <span className="chart-currency dim">In {current.label}</span>
            )}
            <Plot {...drawing} rows={within(drawing.rows, current.filter)} currency={current.code ?? null} />
          </>
        );
      }}
    </Measured>
  );
}

interface Props {
  readonly chart: Chart;
  readonly resource: Resource;
  readonly asTable?: boolean;
}

/** Measures a chart as the current user, and draws it. */
export function ChartView({ chart, resource, asTable }: Props): ReactNode {
  const [resources, views, ownZone] = [useResources(), useViews(), useTimeZone()];
  const { query = {}, group_by: grouping, split_by: split } = chart;
  if (query.view && views.isPending) return <ChartLoading />;
  const view = views.data?.find(({ id, name }) => id === query.view || name === query.view);
  const zone = query.time_zone ?? view?.query.time_zone ?? ownZone;
  const words = wordingOf(chart, resource, resources, zone);
  const rows = { resource: resource.name, query: { ...query, view: view?.id ?? query.view }, zone };
  const currency = words.currency ?? words.groupCurrency;
  const apart = currency && [grouping?.property, split].some((by) => by && propertyName(by) === propertyName(currency));
  const drawing = { chart, rows, words, asTable };
  return (
    <>
      {currency && grouping && !apart ? <OneCurrency {...drawing} property={currency} /> : <Plot {...drawing} />}
      {words.mayMixCurrencies && <p className="chart-footnote">These amounts may be in different currencies.</p>}
    </>
  );
}
