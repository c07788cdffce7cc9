import type { ReactNode } from 'react';
import { Opens } from './chart-state';
import type { Series } from './drawing';
import type { Step } from './timeline';

interface Props {
  readonly name: string;
  readonly heading: string;
  readonly steps: readonly Step[];
  readonly series: readonly Series[];
}

export function stepWords({ label, partial }: Step): string {
  return partial ? `${label} (in part)` : label;
}

/** The figures of a chart over time, the latest first. */
export function SeriesTable({ name, heading, steps, series }: Props): ReactNode {
  const rows = steps.map((step, at) => (
    <tr key={step.start}>
      <td>{stepWords(step)}</td>
      {series
        .map(({ points }) => points[at])
        .map((point, index) => (
          <td key={index} className="figures" data-numeric>
            <Opens href={point?.href} className={point?.href ? 'link' : 'dim'}>
              {point?.figure}
            </Opens>
          </td>
        ))}
    </tr>
  ));
  return (
    <div className="chart-table">
      <table className="table" aria-label={name}>
        <thead>
          <tr>
            <th>{heading}</th>
            {series.map(({ label }, index) => (
              <th key={index} data-numeric>
                {label}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{rows.reverse()}</tbody>
      </table>
    </div>
  );
}
