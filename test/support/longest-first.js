import { createRequire } from 'node:module';

const { default: Sequencer } = createRequire(import.meta.url)('@jest/test-sequencer');

const isBrowserSuite = ({ path }) => /test.ui.(demo|own-tables)\.test/.test(path);

/** With no timings yet, Jest starts the largest files first. The browser tests' files are the smallest, and take longest. */
export default class LongestFirst extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => isBrowserSuite(b) - isBrowserSuite(a));
  }
}
