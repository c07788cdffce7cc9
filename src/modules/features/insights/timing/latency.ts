/** How long some calls took. Two of these add up without loss, whichever instance or hour they come from. */
export interface Latency {
  timeouts: number;
  total_ms: number;
  max_ms: number;
  /** Calls by bin. Bin `n` holds times up to `GROWTH ** n` ms. Stored, so the scale must never change. */
  readonly histogram: Record<string, number>;
}

export interface Figures {
  readonly calls: number;
  readonly timeouts: number;
  readonly median_ms: number;
  readonly p95_ms: number;
  readonly max_ms: number;
  readonly total_ms: number;
}

const GROWTH = 1.1;
const SHORTEST_MS = 0.05;

export function noCalls(): Latency {
  return { timeouts: 0, total_ms: 0, max_ms: 0, histogram: {} };
}

export function addCall(latency: Latency, ms: number, timedOut: boolean): void {
  const bin = Math.ceil(Math.log(Math.max(ms, SHORTEST_MS)) / Math.log(GROWTH));
  latency.histogram[bin] = (latency.histogram[bin] ?? 0) + 1;
  latency.total_ms += ms;
  latency.max_ms = Math.max(latency.max_ms, ms);
  if (timedOut) latency.timeouts++;
}

export function merged(latencies: readonly Latency[]): Latency {
  const sum = noCalls();
  for (const { timeouts, total_ms, max_ms, histogram } of latencies) {
    sum.timeouts += timeouts;
    sum.total_ms += total_ms;
    sum.max_ms = Math.max(sum.max_ms, max_ms);
    for (const [bin, calls] of Object.entries(histogram)) sum.histogram[bin] = (sum.histogram[bin] ?? 0) + calls;
  }
  return sum;
}

export function rounded(ms: number): number {
  return Math.round(ms * 1000) / 1000;
}

/** A quantile is the middle of its bin, so it is within 5% of the true one. */
export function figuresOf({ timeouts, total_ms, max_ms, histogram }: Latency): Figures {
  const bins = Object.entries(histogram).sort(([a], [b]) => Number(a) - Number(b));
  const calls = bins.reduce((sum, [, count]) => sum + count, 0);
  const quantile = (share: number): number => {
    let seen = 0;
    const found = bins.find(([, count]) => (seen += count) >= calls * share);
    return found ? rounded(Math.min(GROWTH ** (Number(found[0]) - 0.5), max_ms)) : 0;
  };
  return {
    calls,
    timeouts,
    median_ms: quantile(0.5),
    p95_ms: quantile(0.95),
    max_ms: rounded(max_ms),
    total_ms: rounded(total_ms),
  };
}
