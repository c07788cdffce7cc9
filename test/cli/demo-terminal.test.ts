import { showProgress } from '../../src/cli/demo/progress.js';
import { parseScale } from '../../src/cli/demo/scale.js';
import { warningsAbout } from '../../src/cli/demo/welcome.js';
import { DEMO_USERS } from '../../src/demo/staff/demo-users.js';

function written(terminal, secondsPerStep) {
  let text = '';
  let clock = 0;
  const show = showProgress({ ...terminal, write: (chunk) => (text += chunk) }, () => clock);
  for (const done of [1000, 2000, 3000, 4000, 4000]) {
    clock += secondsPerStep * 1000;
    show({ table: 'cards', done, total: 4000 });
  }
  return text;
}

test('a log gets a line for each table, and more only while one is slow', () => {
  expect(written({}, 1)).toBe('  cards                [####################] 4,000 of 4,000\n');
  expect(written({}, 3).match(/\S+(?= of)/g)).toEqual(['2,000', '4,000']);
});

test('a terminal gets one line that is redrawn and never wraps', () => {
  const frames = written({ isTTY: true, columns: 31 }, 1).split('\r');
  expect(frames.slice(1)).toEqual([
    '  cards                [##### \x1b[K',
    '  cards                [######\x1b[K',
    '  cards                [######\x1b[K',
    '  cards                [######\x1b[K\n',
  ]);
});

test.each([
  ['127.0.0.1', DEMO_USERS[0].password, 0],
  ['::1', DEMO_USERS[0].password, 0],
  ['0.0.0.0', DEMO_USERS[0].password, 1],
  ['::', DEMO_USERS[0].password, 1],
  ['0.0.0.0', 'one of my own', 0],
])('serving on %s with the password "%s" gives %i warnings', (address, password, count) => {
  const admin = { ...DEMO_USERS[0], password };
  expect(warningsAbout([admin], admin, address)).toEqual(Array(count).fill(expect.stringContaining('are public')));
});

test.each(['0', '-1', 'big', '1,5', '1001', ''])('the scale "%s" is refused', (scale) => {
  expect(() => parseScale(scale)).toThrow('Expected a number from 0.01 to 1000, or "full"');
});
