import { Counter, type CounterConfiguration, Gauge, Registry } from 'prom-client';

export type Sample = readonly [labels: Record<string, string>, value: number | null];

/** The metrics that are read afresh for each scrape. A sample that is null is left out. */
export class Scrape {
  readonly registry = new Registry();

  readonly gauge = (name: string, help: string, samples: readonly Sample[]): void => {
    const metric = new Gauge(this.describe(name, help, samples));
    for (const [labels, value] of samples) if (value !== null) metric.set(labels, value);
  };

  readonly counter = (name: string, help: string, samples: readonly Sample[]): void => {
    const metric = new Counter(this.describe(name, help, samples));
    for (const [labels, value] of samples) if (value !== null) metric.inc(labels, value);
  };

  private describe(
    name: string,
    help: string,
    samples: readonly Sample[],
  ): Pick<CounterConfiguration<string>, 'name' | 'help' | 'labelNames' | 'registers'> {
    const labelNames = Object.keys(samples[0]?.[0] ?? {});
    return { name: `backroom_${name}`, help, labelNames, registers: [this.registry] };
  }
}
