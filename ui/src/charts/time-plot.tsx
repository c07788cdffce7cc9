import { VisuallyHidden } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { type KeyboardEvent, type PointerEvent, type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { Series } from './drawing';
import { Axes, Columns, Line, scalesOf } from './plot-marks';
import { stepWords } from './series-table';
import type { Step } from './timeline';

interface Props {
  readonly name: string;
  readonly steps: readonly Step[];
  readonly series: readonly Series[];
  readonly columns: boolean;
  readonly legend: boolean;
}

const MOVES: Readonly<Record<string, readonly [steps: number, lines: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
  Home: [-Infinity, 0],
  End: [Infinity, 0],
};

const clamp = (place: number, count: number): number => Math.max(0, Math.min(count - 1, place));

/** The whole plot is one link, which leads to the rows of the point that the pointer or the arrow keys have reached. */
export function TimePlot({ name, steps, series, columns, legend }: Props): ReactNode {
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  const [cursor, setCursor] = useState<{ readonly at: number; readonly line: number }>();
  const scales = scalesOf(series, steps.length, width, height);
  const { x, y } = scales;
  const at = clamp(cursor?.at ?? series[0]?.points.findLastIndex(({ href }) => href) ?? 0, steps.length);
  const line = clamp(cursor?.line ?? 0, series.length);
  const [step, point] = [steps[at], series[line]?.points[at]];

  const follow = ({ clientX, clientY, currentTarget }: PointerEvent): void => {
    const box = currentTarget.getBoundingClientRect();
    const nearest = clamp(Math.round(x.invert(clientX - box.left)), steps.length);
    const distances = series.map(({ points: { [nearest]: near } }) =>
      near?.href ? Math.abs(y(near.y ?? 0) - (clientY - box.top)) : Infinity,
    );
    setCursor({ at: nearest, line: distances.indexOf(Math.min(...distances)) });
  };
  const move = (event: KeyboardEvent): void => {
    const by = MOVES[event.key];
    if (!by || event.altKey || event.metaKey) return;
    event.preventDefault();
    setCursor({ at: clamp(at + by[0], steps.length), line: clamp(line + by[1], series.length) });
  };
  const marks = { ...scales, steps, active: cursor && at };
  return (
    <>
      <div className="plot" ref={ref}>
        <Link
          href={point?.href ?? '/'}
          aria-disabled={!point?.href}
          onClick={(event) => point?.href ?? event.preventDefault()}
          onPointerMove={follow}
          onPointerDown={follow}
          onPointerLeave={({ pointerType }) => pointerType === 'mouse' && setCursor(undefined)}
          onFocus={() => setCursor((now) => now ?? { at, line })}
          onBlur={() => setCursor(undefined)}
          onKeyDown={move}
        >
          <VisuallyHidden>{name}. The arrow keys move between points, and Enter opens the records.</VisuallyHidden>
          <svg width="100%" height="100%" aria-hidden>
            {width > 0 && <Axes {...scales} steps={steps} />}
            {cursor && !columns && (
              <line className="plot-cursor" x1={x(at)} x2={x(at)} y1={y.range()[0]} y2={y.range()[1]} />
            )}
            {width > 0 &&
              series.map(({ points }, index) => (
                <g key={index} data-series={index}>
                  {columns ? (
                    <Columns {...marks} points={points} />
                  ) : (
                    <Line {...marks} points={points} filled={!legend} />
                  )}
                </g>
              ))}
          </svg>
        </Link>
        {cursor && step && (
          <div
            className="plot-tip"
            aria-hidden
            style={x(at) < width / 2 ? { left: x(at) + 14 } : { right: width - x(at) + 14 }}
          >
            <span className="dim">{stepWords(step)}</span>
            {series.map(({ label, points }, index) => (
              <div key={index} data-series={index} data-active={index === line || undefined}>
                <span className="swatch" />
                <span className="clip grow">{label}</span>
                <span className="figures">{points[at]?.figure}</span>
              </div>
            ))}
          </div>
        )}
        <VisuallyHidden role="status">
          {cursor && step && `${stepWords(step)}, ${series[line]?.label}: ${point?.figure}`}
        </VisuallyHidden>
      </div>
      {legend && (
        <ul className="plot-legend">
          {series.map(({ label }, index) => (
            <li key={index} data-series={index}>
              <span className="swatch" />
              <span className="clip">{label}</span>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
