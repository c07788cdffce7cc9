import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { Measure, Property } from '../../../src/ui-contract';
import { Measured, Opens } from './chart-state';
import type { Drawing } from './drawing';
import { type Groups, LARGEST_FIRST, pathOf, type Rows, useAggregate } from './use-aggregate';
import { COUNT } from './words';

/** More than the world has. */
const MOST_CURRENCIES = 500;

/** A group for each currency, the commonest first. Without a currency, one group. */
export function useCurrencies(rows: Rows, currency?: Property, measure?: Measure): UseQueryResult<Groups> {
  const measures = measure ? [COUNT, measure] : [COUNT];
  const apart = currency && { group_by: [{ property: currency }], order_by: LARGEST_FIRST, limit: MOST_CURRENCIES };
  return useAggregate(rows, { measures, ...apart });
}

/** One figure or, for money, one for each currency. */
export function NumberChart({ chart, rows, words }: Drawing): ReactNode {
  return (
    <Measured result={useCurrencies(rows, words.currency, chart.measure)}>
      {({ data }) => (
        <ul className="chart-numbers figures" data-several={data.length > 1 || undefined}>
          {data.map(({ group, values, filter_group: filter }, index) => (
            <li key={index}>
              <Opens href={pathOf(rows, filter)}>
                {words.figure(values.at(-1), group[0])}
                {words.unit(group[0]) && <span className="unit"> {words.unit(group[0])}</span>}
              </Opens>
            </li>
          ))}
        </ul>
      )}
    </Measured>
  );
}
