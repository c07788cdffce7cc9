import { parseTypedNumber } from '../../src/query/typed-number.js';

const bothWays = (typed) => [parseTypedNumber(typed, '.'), parseTypedNumber(typed, ',')];

test.each([
  ['1 234,50', '1234.50'],
  ['1\u202f234,50', '1234.50'],
  ['1,234.50', '1234.50'],
  ['1.234,50', '1234.50'],
  ["1'234.50", '1234.50'],
  ['12,34,567.8', '1234567.8'],
  ['1.234.567', '1234567'],
  ['0,125', '0.125'],
  ['1234,567', '1234.567'],
  [' −,5 ', '-0.5'],
  ['+007', '7'],
  ['12,345,678,901,234,567,890.123456789', '12345678901234567890.123456789'],
])('%s means %s in any locale', (typed, digits) => {
  expect(bothWays(typed)).toEqual([digits, digits]);
});

test('a lone mark before three digits follows the locale', () => {
  expect(bothWays('1,234')).toEqual(['1234', '1.234']);
  expect(bothWays('1.234')).toEqual(['1.234', '1234']);
});

test.each(['', '-', '.', '1,2,3', '12 34', '1.234,567.8', '1 234,567,890', '1e5', '5 EUR', '--1'])(
  '%j is not a number',
  (typed) => {
    expect(bothWays(typed)).toEqual([undefined, undefined]);
  },
);
