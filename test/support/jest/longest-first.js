import { createRequire } from 'node:module';

const { default: Sequencer } = createRequire(import.meta.url)('@jest/test-sequencer');

/** The browser tests, then those that run the command or draw random cases. */
const SMALL_BUT_SLOW = [
  /test.ui.(demo|own-tables)\.test/,
  /\b(cli|demo|serve|environment|same-rows|no-leaks|properties|memory|concurrency|killed)\.test/,
];

const rank = ({ path }) => [...SMALL_BUT_SLOW, /./].findIndex((pattern) => pattern.test(path));

/** With no timings yet, Jest starts the largest files first, and a slow one that starts last leaves a core idle. */
export default class LongestFirst extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => rank(a) - rank(b));
  }
}
