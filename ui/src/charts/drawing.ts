import type { Value } from '../../../src/ui-contract';
import type { Chart, Rows } from './use-aggregate';
import type { Wording } from './words';

/** What every kind of chart is drawn from. */
export interface Drawing {
  readonly chart: Chart;
  readonly rows: Rows;
  readonly words: Wording;
  /** The currency that all of the rows are in, which may be NULL. Absent if each group is a currency of its own. */
  readonly currency?: Value;
  /** Whether a chart over time is shown as a table. */
  readonly asTable?: boolean;
}

export interface Point {
  /** Absent where there is nothing to draw, as for the average of no rows. */
  readonly y: number | undefined;
  readonly figure: string;
  /** The rows behind it, if there are any. */
  readonly href: string | undefined;
}

/** One line, with a point for each step of the axis. */
export interface Series {
  readonly label: string;
  readonly points: readonly Point[];
}
