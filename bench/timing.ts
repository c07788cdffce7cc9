type Run = () => Promise<unknown>;

/** Long enough for V8 to have optimised a fast request, as it has on a server that is in use. */
const WARM_UP = { calls: 1500, ms: 2500 };
const TURN = { calls: 20, ms: 80 };
const ROUNDS = 7;
/** A run that takes longer is repeated only a few times. */
const SLOW_MS = 700;
const SLOW_SAMPLES = 3;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (Number(sorted[(sorted.length - 1) >> 1]) + Number(sorted[sorted.length >> 1])) / 2;
}

export async function time(run: Run): Promise<number> {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

async function repeat(run: Run, most: { calls: number; ms: number }): Promise<number[]> {
  const times: number[] = [];
  const end = performance.now() + most.ms;
  do times.push(await time(run));
  while (times.length < most.calls && performance.now() < end);
  return times;
}

/** The median milliseconds of each. They take turns, so that a change in the machine's load falls on all of them. */
export async function race<Name extends string>(runs: Readonly<Record<Name, Run>>): Promise<Record<Name, number>> {
  const lanes = [];
  for (const [name, run] of Object.entries<Run>(runs)) {
    const warmUp = await repeat(run, WARM_UP);
    const slow = median(warmUp) > SLOW_MS;
    // The check has run it already, so for a slow one this call is as good a sample as the next.
    lanes.push({ name, run, slow, times: slow ? warmUp : [] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { run, slow, times } of lanes) {
      if (!slow || times.length < SLOW_SAMPLES) times.push(...(await repeat(run, TURN)));
    }
  }
  return Object.fromEntries(lanes.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}
