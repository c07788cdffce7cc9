import { scaleLinear } from 'd3-scale';
import { type ReactNode, useState } from 'react';
import type { Property } from '../../../src/ui-contract';
import { Measured, Opens } from './chart-state';
import type { Drawing } from './drawing';
import { LARGEST_FIRST, pathOf, useAggregate } from './use-aggregate';
import { COUNT } from './words';

const FIRST_BARS = 12;
const MOST_BARS = 100;

/** The largest groups, as a list of links: it reads the same by eye, by keyboard and by ear. */
export function BarChart({
  chart,
  rows,
  words,
  currency,
  property,
}: Drawing & { readonly property: Property }): ReactNode {
  const [expanded, setExpanded] = useState(false);
  const groupsIn = (words.currency ?? words.groupCurrency) === words.groupCurrency ? currency : undefined;
  const measures = [chart.measure ?? COUNT];
  const result = useAggregate(rows, { group_by: [{ property }], measures, order_by: LARGEST_FIRST, limit: MOST_BARS });
  return (
    <Measured result={result}>
      {({ data: groups, meta }) => {
        // The server ordered them by what is stored, in which yen and cents count alike.
        const data = groups
          .map((one) => {
            const own = currency === undefined && words.currency ? one.group[0] : currency;
            return { ...one, own, size: words.magnitude(one.values[0], own) };
          })
          .sort((a, b) => (a.size === undefined || b.size === undefined ? 0 : b.size - a.size));
        const sizes = data.map(({ size = 0 }) => size);
        const x = scaleLinear([Math.min(0, ...sizes), Math.max(0, ...sizes)], [0, 100]);
        const hasMore = data.length > FIRST_BARS;
        return (
          <>
            <ul className="chart-bars">
              {data
                .slice(0, expanded ? undefined : FIRST_BARS)
                .map(({ group: [value], values, filter_group, own, size = 0 }, index) => {
                  const [label, unit] = [words.value(property, value, groupsIn), words.unit(own)];
                  return (
                    <li key={index}>
                      <Opens href={pathOf(rows, filter_group)}>
                        <span className={value === null ? 'clip dim' : 'clip'} title={label}>
                          {label}
                        </span>
                        <span className="chart-track">
                          <span
                            style={{ marginLeft: `${x(Math.min(0, size))}%`, width: `${Math.abs(x(size) - x(0))}%` }}
                          />
                        </span>{' '}
                        <span className="figures">
                          {words.figure(values[0], own)}
                          {unit && <span className="unit"> {unit}</span>}
                        </span>
                      </Opens>
                    </li>
                  );
                })}
            </ul>
            {hasMore && (
              <p className="chart-footnote">
                <span className="grow">
                  {expanded && !meta.has_more
                    ? `All ${data.length}`
                    : `The ${expanded ? data.length : FIRST_BARS} largest of ${meta.has_more ? 'over ' : ''}${data.length}`}
                </span>
                <button type="button" className="quiet" onClick={() => setExpanded(!expanded)}>
                  {expanded ? 'Show fewer' : 'Show more'}
                </button>
              </p>
            )}
          </>
        );
      }}
    </Measured>
  );
}
