import { compareWorlds } from './compare-worlds.js';

describe('with a home apart', () => {
  compareWorlds({ apart: true, numRuns: 2 });
});
