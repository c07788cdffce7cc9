export type Target =
  /** Theirs over ours is at least this. */
  | { readonly faster: number }
  /** Ours over theirs is at most this. */
  | { readonly within: number }
  /** Ours is less than this. */
  | { readonly underMs: number }
  /** Ours is less than this many megabytes. */
  | { readonly underMb: number };

/** A row of the table. Times are in milliseconds. */
export interface Result {
  readonly work: string;
  readonly as?: string;
  readonly ours: number;
  /** What `theirs` is the time of. */
  readonly against?: string;
  readonly theirs?: number;
  readonly floor?: number;
  /** Set when `ours` is memory. */
  readonly unit?: 'MB';
  /** Without one, the row is there for information. */
  readonly target?: Target;
}

export function judge({ ours, theirs = NaN, target }: Result): { ratio?: number; met?: boolean } {
  if (!target) return Number.isNaN(theirs) ? {} : { ratio: theirs / ours };
  if ('faster' in target) return { ratio: theirs / ours, met: theirs / ours >= target.faster };
  if ('within' in target) return { ratio: ours / theirs, met: ours / theirs <= target.within };
  return { met: ours < ('underMs' in target ? target.underMs : target.underMb) };
}
