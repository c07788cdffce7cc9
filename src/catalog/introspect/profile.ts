/** What most of a column's values look like. A `fraction` is at most 1, and `percent` is at most 100. */
export type Look = 'url' | 'email' | 'country' | 'json' | 'markdown' | 'opaque' | 'fraction' | 'percent';

/** A summary of the planner's statistics of one column. It holds no value, so it can be kept at home. */
export interface ColumnProfile {
  /** The share of rows that hold more than NULL or a blank. */
  readonly filled: number;
  /** How many different values those rows hold. */
  readonly distinct: number;
  /** Bytes, on average. */
  readonly width: number;
  readonly look?: Look;
}

export interface TableProfile {
  readonly rows: number;
  readonly columns: Readonly<Record<string, ColumnProfile>>;
}

/** By `schema.table`. */
export type Profiles = Readonly<Record<string, TableProfile>>;

/** A row of `pg_stats`. */
export interface ColumnStatistics {
  readonly column: string;
  readonly nulls: number;
  /** A count or, if negative, a share of the rows. */
  readonly distinct: number;
  readonly width: number;
  /** The share of rows that hold a blank: no text, or an empty array or object. */
  readonly blanks: number | null;
  readonly isText: boolean;
  readonly isNumber: boolean;
  readonly samples: readonly string[];
}

const TEXT_LOOKS: readonly (readonly [Look, RegExp])[] = [
  ['url', /^https?:\/\/\S+$/i],
  ['email', /^[^\s@/:]+@[^\s@/]+\.[^\s@/]+$/],
  ['country', /^[A-Z]{2}$/],
  ['json', /^(\{\s*["}]|\[\s*["{\]])/],
  ['opaque', /^(?=.*\d)([\da-f-]{32,}|[\w+/=-]{40,})$/i],
];
const MARKDOWN = /^#{1,4} \S[^\n]*\n|\*\*\S[^*\n]*\*\*|\[[^\]\n]+\]\(https?:|^```/m;

function lookOf({ samples, isNumber }: ColumnStatistics): Look | undefined {
  if (samples.length === 0) return undefined;
  const share = (test: (sample: string) => boolean): number => samples.filter(test).length / samples.length;
  if (isNumber) {
    const most = Math.max(...samples.map((sample) => Math.abs(Number(sample))));
    return most > 0 && most < 1 ? 'fraction' : most > 1 && most <= 100 ? 'percent' : undefined;
  }
  const look = TEXT_LOOKS.find(([, pattern]) => share((sample) => pattern.test(sample)) >= 0.8)?.[0];
  return look ?? (share((sample) => MARKDOWN.test(sample)) >= 0.3 ? 'markdown' : undefined);
}

export function profileOf(statistics: ColumnStatistics, rows: number): ColumnProfile {
  const { nulls, blanks, distinct, width } = statistics;
  const look = lookOf(statistics);
  return {
    // A table of one row has no common values, and its blank shows only by its width.
    filled: width <= 1 && statistics.isText ? 0 : Math.max(0, Math.round((1 - nulls - (blanks ?? 0)) * 100) / 100),
    distinct: Math.round(distinct < 0 ? -distinct * rows : distinct) - (blanks ? 1 : 0),
    width,
    ...(look && { look }),
  };
}
