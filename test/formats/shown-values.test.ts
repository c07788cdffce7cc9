import fc from 'fast-check';
import { toShown, toStored } from '../../src/query/shown-values.js';

const CENTS = { kind: 'money', scale: 2, currency_field: 'currency' } as const;
const WHOLE = { type: 'bigint' } as const;

test("a record's currency has ISO's decimals, and the scale holds for any other", () => {
  const codes = ['EUR', 'jpy', 'KWD', 'CLF', 'HUF', 'IQD', 'JPY  ', 'points', null];
  expect(codes.map((code) => toShown('12999', CENTS, code)).join(' ')).toBe(
    '129.99 12999 12.999 1.2999 129.99 12.999 12999 129.99 129.99',
  );
  expect(toShown('12900', { ...CENTS, fixed_scale: true }, 'JPY')).toBe('129.00');
  expect(toShown('12.50', { kind: 'money', currency_field: 'currency' }, 'KWD')).toBe('12.50');
});

test('parts of a cent, exponents and what is no number all survive', () => {
  expect(['-5', '1.500000', '1e-7', 'NaN'].map((stored) => toShown(stored, CENTS))).toEqual([
    '-0.05',
    '0.015',
    '0.000000001',
    'NaN',
  ]);
  expect(toShown('0.0550', { kind: 'percent', unit: 'fraction' })).toBe('5.5');
  expect(toShown('2000', { kind: 'percent', unit: 'basis_points' })).toBe('20');
});

test('a number that the column would round is refused', () => {
  expect(toStored('1.005', CENTS, 'EUR', WHOLE)).toEqual({ mostDecimals: 2 });
  expect(toStored('1.5', CENTS, 'JPY', WHOLE)).toEqual({ mostDecimals: 0 });
  expect(toStored('13834.8', { ...CENTS, fixed_scale: true }, 'JPY', WHOLE)).toEqual({ stored: '1383480' });
  expect(toStored('15.00', CENTS, 'JPY', WHOLE)).toEqual({ stored: '15' });
  expect(toStored('1.005', CENTS, 'EUR', { type: 'decimal' })).toEqual({ stored: '100.5' });
  const fraction = { kind: 'percent', unit: 'fraction' } as const;
  expect(toStored('5.555', fraction, null, { type: 'decimal', scale: 4 })).toEqual({ mostDecimals: 2 });
});

test('every 64-bit amount comes back from what is shown, in every currency', () => {
  const amounts = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String);
  fc.assert(
    fc.property(amounts, fc.constantFrom('EUR', 'JPY', 'KWD', 'CLF', null), (stored, code) => {
      expect(toStored(toShown(stored, CENTS, code), CENTS, code, WHOLE)).toEqual({ stored });
    }),
    { seed: 16, numRuns: 500 },
  );
});
