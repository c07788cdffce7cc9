import { type ReactNode, useMemo } from 'react';
import { type Grouping, type Property, stringifyExactJson, type Value } from '../../../src/ui-contract';
import { counted } from '../values/numbers';
import { quantityWords } from '../values/quantities';
import { Measured } from './chart-state';
import type { Drawing, Point, Series } from './drawing';
import { SeriesTable } from './series-table';
import { TimePlot } from './time-plot';
import { MOST_STEPS, startOf, timeline } from './timeline';
import { type Group, type Groups, LARGEST_FIRST, pathOf, useAggregate, within } from './use-aggregate';
import { COUNT } from './words';

interface Props extends Drawing {
  readonly grouping: Required<Grouping>;
  /** The groups of the chart's split that get a line. */
  readonly lines?: Groups;
}

const MOST_LINES = 6;

function Filled({ groups, at, ...props }: Props & { readonly groups: Groups; readonly at: number }): ReactNode {
  const { chart, rows, words, currency, grouping, lines } = props;
  const { measure = COUNT, split_by: split } = chart;
  const { data } = groups;
  const { property, bucket } = grouping;
  const { query, zone } = rows;
  const { steps, cut } = useMemo(
    () =>
      timeline(
        data.flatMap(({ group }) => startOf(group[0]) ?? []),
        { property, bucket },
        query,
        zone,
        new Date(at),
      ),
    [data, property, bucket, query, zone, at],
  );
  const placeOf = (start: number | undefined, line: unknown): string => `${start} ${stringifyExactJson(line ?? null)}`;
  const found = new Map(data.map((one) => [placeOf(startOf(one.group[0]), one.group[1]), one]));
  // Where there are no rows there is a count and a sum, but no average, minimum or maximum.
  const nothing = measure.function === 'count' || measure.function === 'sum' ? 0 : null;
  const toPoint = (one: Group | undefined, line: Value | undefined): Point => {
    const value = one?.values[0] ?? nothing;
    const own = currency === undefined && words.currency ? line : currency;
    const figure = quantityWords({
      figure: words.figure(value, own),
      unit: value === null ? undefined : words.unit(own),
    });
    return { y: words.magnitude(value, own), figure, href: one && pathOf(rows, one.filter_group) };
  };
  const series = (lines?.data.map(({ group }) => group[0]) ?? [null]).map((line): Series => ({
    label: split ? words.value(split, line) : words.measure,
    points: steps.map(({ start }) => toPoint(found.get(placeOf(start, line)), line)),
  }));
  const undated = data.reduce((sum, { group, count }) => sum + (startOf(group[0]) === undefined ? count : 0), 0);
  const notes = [
    lines?.meta.has_more && `Only the ${MOST_LINES} largest are drawn.`,
    (cut || groups.meta.has_more) && `Only the latest ${MOST_STEPS} ${bucket}s are drawn.`,
    undated > 0 && `Left out for having no date: ${counted(undated, 'record')}.`,
  ].filter(Boolean);
  const drawn = { name: chart.name, steps, series };
  return (
    <>
      {steps.length > 0 &&
        (props.asTable ? (
          <SeriesTable {...drawn} heading={words.label(property)} />
        ) : (
          <TimePlot {...drawn} columns={chart.type === 'bar'} legend={split !== undefined} />
        ))}
      {notes.length > 0 && <p className="chart-footnote">{notes.join(' ')}</p>}
    </>
  );
}

/** A line or columns over time, with the empty buckets filled in. */
export function TimeChart(props: Props): ReactNode {
  const { chart, rows, grouping, lines } = props;
  const drawn = lines?.data.flatMap(({ filter_group: filter }) => filter ?? []) ?? [];
  const result = useAggregate(lines?.meta.has_more ? within(rows, { conditional: 'or', expressions: drawn }) : rows, {
    group_by: chart.split_by ? [grouping, { property: chart.split_by }] : [grouping],
    measures: [chart.measure ?? COUNT],
    order_by: [{ group: 0, direction: 'desc' }],
    // One step more than is drawn, so that an answer which is cut short still has the whole of the oldest.
    limit: (MOST_STEPS + 1) * (lines?.data.length ?? 1),
  });
  return (
    <Measured result={result}>{(groups) => <Filled {...props} groups={groups} at={result.dataUpdatedAt} />}</Measured>
  );
}

/** Finds the largest values of the split, and draws a line for each. */
export function SplitChart({ split, ...props }: Props & { readonly split: Property }): ReactNode {
  const measures = [props.chart.measure ?? COUNT];
  const result = useAggregate(props.rows, {
    group_by: [{ property: split }],
    measures,
    order_by: LARGEST_FIRST,
    limit: MOST_LINES,
  });
  return <Measured result={result}>{(lines) => <TimeChart {...props} lines={lines} />}</Measured>;
}
