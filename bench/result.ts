export type Target =
  /** Theirs over ours is at least this. */
  | { readonly faster: number }
  /** Ours over theirs is at most this. */
  | { readonly within: number }
  /** Ours is less than this. */
  | { readonly underMs: number }
  /** Ours is in megabytes, and less than this. */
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
  readonly target: Target;
}

export function judge({ ours, theirs = NaN, target }: Result): { ratio?: number; met: boolean } {
  if ('faster' in target) return { ratio: theirs / ours, met: theirs / ours >= target.faster };
  if ('within' in target) return { ratio: ours / theirs, met: ours / theirs <= target.within };
  return { met: ours < ('underMs' in target ? target.underMs : target.underMb) };
}
