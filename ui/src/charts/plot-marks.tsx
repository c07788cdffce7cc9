import { type ScaleLinear, scaleLinear } from 'd3-scale';
import { area, line } from 'd3-shape';
import type { ReactNode } from 'react';
import type { Point, Series } from './drawing';
import type { Step } from './timeline';

const MARGIN = { top: 10, right: 8, bottom: 24, left: 46 };
const TICK_WIDTH = 92;
const WIDEST_COLUMN = 44;
const SHORT = new Intl.NumberFormat(undefined, { notation: 'compact', maximumSignificantDigits: 4 });

/** `x` gives the middle of a step, by its place. */
export interface Scales {
  readonly x: ScaleLinear<number, number>;
  readonly y: ScaleLinear<number, number>;
  readonly ticks: readonly number[];
}

export function scalesOf(series: readonly Series[], steps: number, width: number, height: number): Scales {
  const values = series.flatMap(({ points }) => points.flatMap(({ y }) => y ?? []));
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const y = scaleLinear([least, least === most ? 1 : most], [height - MARGIN.bottom, MARGIN.top]).nice(4);
  const whole = values.every(Number.isInteger);
  return {
    x: scaleLinear([-0.5, steps - 0.5], [MARGIN.left, width - MARGIN.right]),
    y,
    ticks: y.ticks(4).filter((tick) => !whole || Number.isInteger(tick)),
  };
}

export function Axes({ x, y, ticks, steps }: Scales & { readonly steps: readonly Step[] }): ReactNode {
  const [left = 0, right = 0] = x.range();
  const [bottom = 0] = y.range();
  const every = Math.max(1, Math.ceil(TICK_WIDTH / Math.abs(x(1) - x(0))));
  return (
    <g className="plot-axes">
      {ticks.map((tick) => (
        <g key={tick} transform={`translate(0 ${Math.round(y(tick)) + 0.5})`}>
          <line x1={left} x2={right} data-zero={tick === 0 || undefined} />
          <text x={left - 8} dy="0.32em" textAnchor="end">
            {SHORT.format(tick)}
          </text>
        </g>
      ))}
      {steps.map(
        ({ start, tick }, at) =>
          (steps.length - 1 - at) % every === 0 && (
            <text
              key={start}
              x={Math.min(x(at), right + MARGIN.right - tick.length * 3.3)}
              y={bottom + 18}
              textAnchor="middle"
            >
              {tick}
            </text>
          ),
      )}
    </g>
  );
}

interface MarkProps extends Scales {
  readonly points: readonly Point[];
  readonly steps: readonly Step[];
  readonly active: number | undefined;
}

export function Columns({ x, y, points, steps, active }: MarkProps): ReactNode {
  const width = Math.max(1, Math.min(WIDEST_COLUMN, (x(1) - x(0)) * 0.72));
  return points.map(({ y: value = 0 }, at) => (
    <rect
      key={at}
      x={x(at) - width / 2}
      y={y(Math.max(0, value))}
      width={width}
      height={Math.abs(y(value) - y(0))}
      rx={Math.min(2, width / 3)}
      data-partial={steps[at]?.partial || undefined}
      data-active={at === active || undefined}
    />
  ));
}

/** It is dashed where it leads to a bucket that is there only in part, which would otherwise look like a fall. */
export function Line({ x, y, points, steps, active, filled }: MarkProps & { readonly filled: boolean }): ReactNode {
  const has = (at: number): boolean => points[at]?.y !== undefined;
  const isWhole = (at: number): boolean => has(at) && !steps[at]?.partial;
  const across = (_: Point, at: number): number => x(at);
  const up = (point: Point): number => y(point.y ?? 0);
  const trace = (drawn: (at: number) => boolean): string =>
    line(across, up).defined((_, at) => drawn(at))(points) ?? '';
  return (
    <>
      {filled && <path className="plot-area" d={area(across, y(0), up).defined((_, at) => has(at))(points) ?? ''} />}
      <path className="plot-line" d={trace(has)} data-partial />
      <path className="plot-line" d={trace(isWhole)} />
      {points.map(
        (point, at) =>
          has(at) &&
          (at === active || (!has(at - 1) && !has(at + 1))) && <circle key={at} cx={x(at)} cy={up(point)} r={3.5} />,
      )}
    </>
  );
}
