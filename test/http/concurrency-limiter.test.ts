import { setImmediate as settled } from 'node:timers/promises';
import { ConcurrencyLimiter } from '../../src/modules/platform/http/concurrency-limiter.js';
import { Problem } from '../../src/query/problem.js';

const refusal = () => new Problem(429, 'busy', 'Busy.');
const requestOf = (id, signal = new AbortController().signal): any => ({ caller: { id }, signal });

/** Starts work that goes on until `end` is called with its name. A name's first letter is its user. */
function workOn(concurrency) {
  const limiter = new ConcurrencyLimiter({ waitMs: 60_000, refusal, ...concurrency });
  const running = new Map();
  return {
    limiter,
    start: (name, signal?) =>
      limiter.run(requestOf(name[0], signal), () => new Promise((end) => running.set(name, end))),
    end(name) {
      running.get(name)();
      running.delete(name);
    },
    running: () => settled().then(() => [...running.keys()]),
  };
}

test('a user who is at their own limit keeps nobody else waiting', async () => {
  const work = workOn({ perUser: 1, total: 2 });
  for (const name of ['a1', 'a2', 'b1', 'c1']) work.start(name);
  expect(await work.running()).toEqual(['a1', 'b1']);
  work.end('a1');
  expect(await work.running()).toEqual(['b1', 'c1']);
  work.end('b1');
  expect(await work.running()).toEqual(['c1', 'a2']);
});

test('a request that waits too long is refused, and one that leaves gives up its place', async () => {
  const work = workOn({ total: 1, waitMs: 20 });
  const client = new AbortController();
  work.start('a1');
  const left = work.start('b1', client.signal);
  client.abort(new Error('Left.'));
  await expect(left).rejects.toThrow('Left.');
  await expect(work.start('c1')).rejects.toMatchObject({ status: 429, code: 'busy' });
  work.end('a1');
  work.start('d1');
  expect(await work.running()).toEqual(['d1']);
});

test('work within work does not wait for itself, and work that fails frees its place', async () => {
  const { limiter } = workOn({ perUser: 1, total: 1, waitMs: 20 });
  const request = requestOf('a');
  await expect(
    limiter.run(request, () => limiter.run(request, () => Promise.reject(new Error('Inner.')))),
  ).rejects.toThrow('Inner.');
  expect(await limiter.run(requestOf('a'), async () => 'next')).toBe('next');
});
