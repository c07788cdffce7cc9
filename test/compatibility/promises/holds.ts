import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../pages.js';
import { writeJson } from '../write-json.js';

function recorded(name, current) {
  const file = path.join(ROOT, `test/compatibility/promises/${name}.json`);
  if (process.env.RECORD_PROMISES) writeJson(file, current);
  return JSON.parse(readFileSync(file, 'utf8'));
}

export const copy = (value) => JSON.parse(JSON.stringify(value));

/** Each case changes a copy of today's description, and gives the first break that this must cause, if any. */
export function holds(name, describeToday, breaks, cases) {
  describe(name, () => {
    let today;
    beforeAll(async () => (today = copy(await describeToday())), 180_000);

    test('nothing that was promised is broken', () => expect(breaks(recorded(name, today), today)).toEqual([]));

    test.each(cases)('%s', (_, change, expected) => {
      const changed = copy(today);
      change(changed);
      expect(breaks(today, changed)).toEqual(expected ? expect.arrayContaining([expect.stringMatching(expected)]) : []);
    });
  });
}
