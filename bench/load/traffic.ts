import { setTimeout as sleep } from 'node:timers/promises';
import type { Request } from './mix.js';
import { statusOf } from './sender.js';
import type { Person } from './staff.js';

export interface Sample {
  readonly request: Request;
  /** When it was due, on the clock of `performance.now`. */
  readonly at: number;
  readonly ms: number;
  /** 0 if the connection broke. */
  readonly status: number;
}

const EVERY_MS = 2000;

/** Stands in for a load balancer: instances take turns, and one that refuses the connection is passed over. */
async function deliver(urls: readonly string[], turn: number, person: Person, request: Request): Promise<number> {
  for (let tried = 0; tried < urls.length; tried++) {
    const url = String(urls[(turn + tried) % urls.length]);
    try {
      return await statusOf(url, person.token, request);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ECONNREFUSED') return 0;
    }
  }
  return 0;
}

/**
 * Everyone sends a request every two seconds, whether or not their last was answered, and time counts from when it
 * was due. A slow server therefore cannot lighten its own load, nor hide a stall.
 */
export async function runTraffic(
  urls: readonly string[],
  people: readonly Person[],
  next: (person: Person) => Request,
  until: Promise<unknown>,
): Promise<Sample[]> {
  const samples: Promise<Sample>[] = [];
  const run = { over: false };
  const ended = until.finally(() => (run.over = true));
  ended.catch(() => undefined);
  for (let turn = 0, start = performance.now(); !run.over; turn++) {
    const at = start + (turn * EVERY_MS) / people.length;
    if (at > performance.now()) await sleep(at - performance.now());
    const person = people[turn % people.length] as Person;
    const request = next(person);
    const answered = deliver(urls, turn + Math.floor(turn / people.length), person, request);
    samples.push(answered.then((status) => ({ request, at, status, ms: performance.now() - at })));
  }
  await ended;
  return Promise.all(samples);
}

export function percentile(samples: readonly Sample[], share: number): number {
  const times = samples.map(({ ms }) => ms).sort((a, b) => a - b);
  return times[Math.min(times.length - 1, Math.floor(times.length * share))] ?? NaN;
}
