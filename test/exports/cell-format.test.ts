import fc from 'fast-check';
import { guardFormula, instantsIn, unguardFormula } from '../../src/modules/features/exports/formats/cell-format.js';

test('the formula guard comes off exactly, and leaves nothing that starts a formula', () => {
  const text = fc.string({ unit: fc.constantFrom(..."'=+-@ \t\r\n＝a1"), maxLength: 5 });
  const values = fc.sample(text, { seed: 6, numRuns: 2000 });
  const guarded = values.map(guardFormula);
  expect(guarded.map(unguardFormula)).toEqual(values);
  expect(guarded.filter((cell) => /^(\s*[-=+@＝]|[\t\r\n])/.test(cell))).toEqual([]);
});

test.each(["'tis", "'", "O'Brien", 'a=b', ''])('%p is left as it is, both ways', (text) => {
  expect([guardFormula(text), unguardFormula(text)]).toEqual([text, text]);
});

test.each([
  ['America/New_York', '2024-11-03T05:30:00.000001Z', '2024-11-03T01:30:00.000001-04:00'],
  ['America/New_York', '2024-11-03T06:30:00.000001Z', '2024-11-03T01:30:00.000001-05:00'],
  ['Asia/Kathmandu', '2024-02-29T23:00:00.000000Z', '2024-03-01T04:45:00.000000+05:45'],
  ['America/St_Johns', '1969-12-31T23:59:59.999999Z', '1969-12-31T20:29:59.999999-03:30'],
  ['Europe/Paris', '1890-01-01T00:00:00.000000Z', '1890-01-01T00:00:00.000000Z'],
  ['Asia/Tokyo', '9999-12-31T23:00:00.000000Z', '9999-12-31T23:00:00.000000Z'],
  ['Asia/Tokyo', 'infinity', 'infinity'],
])('in %s, %s is written %s', (zone, instant, written) => {
  expect(instantsIn(zone)(instant)).toBe(written);
});

test('a timestamp names the same instant in any zone', () => {
  const zones = ['Europe/London', 'Australia/Lord_Howe', 'Pacific/Apia', 'America/Sao_Paulo'].map(instantsIn);
  const time = fc.date({ min: new Date('1850-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
  const property = fc.property(time, fc.constantFrom(...zones), (date, inZone) => {
    expect(Date.parse(inZone(date.toISOString().replace('Z', '000Z')))).toBe(date.getTime());
  });
  fc.assert(property, { seed: 6, numRuns: 500 });
});
