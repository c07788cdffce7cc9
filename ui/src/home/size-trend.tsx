import { scaleLinear } from 'd3-scale';
import { area, line } from 'd3-shape';
import { type PointerEvent, type ReactNode, useState } from 'react';
import type { SizeHistory } from '../../../src/ui-contract';
import { useTimeZone } from '../session/time-zone';
import { formatNumber } from '../values/numbers';
import { formatDuration, formatInstant } from '../values/times';

interface Props {
  readonly sizes: SizeHistory['sizes'];
  /** The size at `now`. */
  readonly size: number;
  readonly now: number;
}

const [WIDTH, HEIGHT, EDGE] = [200, 36, 3];

function changeWords(change: number, seconds: number): string {
  if (seconds < 60) return 'Its history starts now';
  const words = change === 0 ? 'No change' : `${change > 0 ? 'Up' : 'Down'} ${formatNumber(Math.abs(change))}`;
  return `${words} in ${formatDuration(seconds)}`;
}

/** The line spans the history that there is, however young, and its caption says how long that is. */
export function SizeTrend({ sizes, size, now }: Props): ReactNode {
  const zone = useTimeZone();
  const [pointed, setPointed] = useState<number>();
  const latest = { time: now, size };
  const points = [
    ...sizes.map((one) => ({ time: Date.parse(one.at), size: one.size })).filter(({ time }) => time < now),
    latest,
  ];
  const [first = latest] = points;
  const all = points.map((point) => point.size);
  const [least, most] = [Math.min(...all), Math.max(...all)];
  // A change of one in a thousand should not fill the card.
  const room = Math.max(0, Math.max(2, most / 20) - (most - least)) / 2;
  const x = scaleLinear([first.time, now], [0, WIDTH]);
  const y = scaleLinear([least - room, most + room], [HEIGHT - EDGE, EDGE]);
  const spots = points.map((point): [number, number] => [x(point.time), y(point.size)]);
  const follow = ({ clientX, currentTarget }: PointerEvent): void => {
    const box = currentTarget.getBoundingClientRect();
    const distances = spots.map(([left]) => Math.abs(left - ((clientX - box.left) / box.width) * WIDTH));
    setPointed(distances.indexOf(Math.min(...distances)));
  };
  const shown = pointed === undefined ? undefined : points[pointed];
  return (
    <>
      <svg
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        preserveAspectRatio="none"
        aria-hidden
        onPointerMove={follow}
        onPointerLeave={() => setPointed(undefined)}
      >
        {points.length > 1 ? (
          <>
            <path
              className="trend-area"
              d={
                area()
                  .y0(HEIGHT)
                  .y1(([, top]) => top)(spots) ?? ''
              }
            />
            <path className="trend-line" d={line()(spots) ?? ''} />
          </>
        ) : (
          <path className="trend-rule" d={`M0 ${y(size)}H${WIDTH}`} />
        )}
        {shown && <path className="trend-rule" d={`M${x(shown.time)} 0V${HEIGHT}`} />}
      </svg>
      {shown
        ? `${formatNumber(shown.size)} on ${formatInstant(new Date(shown.time).toISOString(), zone).join(' ')}`
        : changeWords(size - first.size, (now - first.time) / 1000)}
    </>
  );
}
