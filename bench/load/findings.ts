import { median } from '../timing.js';
import type { Check } from './aftermath.js';
import { percentile, type Sample } from './traffic.js';

const P99_MS = 100;
const MOST_GROWTH = 1.1;
const PROMPT_MS = 1000;
const RECOVERY_MS = 5000;

const ms = (value: number): string => `${value.toFixed(1)} ms`;
const failed = (samples: readonly Sample[]): Sample[] => samples.filter(({ status }) => status !== 200);
const statuses = (samples: readonly Sample[]): string =>
  [...new Set(samples.map(({ status }) => status || 'broken connection'))].join(', ');

export function latencyRows(samples: readonly Sample[]): string[][] {
  const row = (kind: string, some: readonly Sample[]): string[] => [
    kind,
    some.length.toLocaleString('en'),
    ...[0.5, 0.95, 0.99, 1].map((share) => ms(percentile(some, share))),
  ];
  const ofKind = (kind: string): Sample[] => samples.filter(({ request }) => request.kind === kind);
  const kinds = [...new Set(samples.map(({ request }) => request.kind))].sort();
  return [
    ['Request', 'Calls', 'Median', 'p95', 'p99', 'Slowest'],
    ...kinds.map((kind) => row(kind, ofKind(kind))),
    row('All', samples),
  ];
}

/** `memory` is the instances' resident megabytes, read at even intervals. */
export function steadyChecks(samples: readonly Sample[], memory: readonly number[]): Check[] {
  const [errors, p99, fifth] = [failed(samples), percentile(samples, 0.99), Math.ceil(memory.length / 5)];
  const [first, last] = [median(memory.slice(0, fifth)), median(memory.slice(-fifth))];
  return [
    { what: 'Errors', found: `${errors.length} ${statuses(errors)}`, passed: errors.length === 0 },
    { what: `p99, under ${P99_MS} ms`, found: ms(p99), passed: p99 < P99_MS },
    {
      what: 'Memory, first and last fifth of the run',
      found: `${first.toFixed(0)} MB, ${last.toFixed(0)} MB`,
      passed: last <= first * MOST_GROWTH,
    },
  ];
}

export function restartChecks(samples: readonly Sample[], backAt: number): Check[] {
  const errors = failed(samples);
  const slowest = percentile(errors, 1);
  const recovery = Math.max(0, ...errors.map(({ at }) => at - backAt));
  return [
    {
      what: 'While PostgreSQL restarts',
      found: `${errors.length} requests got ${statuses(errors)}, the slowest in ${ms(slowest)}`,
      passed: errors.every(({ status }) => status === 503) && slowest < PROMPT_MS,
    },
    { what: 'Last error after it is back', found: ms(recovery), passed: recovery < RECOVERY_MS },
  ];
}

export function killChecks(samples: readonly Sample[], killedAt: number): Check[] {
  const errors = failed(samples);
  return [
    {
      what: 'After kill -9 of one instance',
      found: `${errors.length} of ${samples.length} requests failed ${statuses(errors)}`,
      passed: errors.every(({ status, at }) => status === 0 && at < killedAt + PROMPT_MS),
    },
  ];
}
