import { periodDates, periodInstants } from '../../src/query/periods.js';

// A Sunday in New York, just after its clocks went back, and already Monday in UTC.
const NOW = new Date('2024-11-04T01:00:00Z');
const ZONE = 'America/New_York';

test.each([
  ['today', '2024-11-03T04', '2024-11-04T05'],
  ['yesterday', '2024-11-02T04', '2024-11-03T04'],
  ['this_week', '2024-10-28T04', '2024-11-04T05'],
  ['previous_week', '2024-10-21T04', '2024-10-28T04'],
  ['this_month', '2024-11-01T04', '2024-12-01T05'],
  ['previous_quarter', '2024-07-01T04', '2024-10-01T04'],
  ['previous_year', '2023-01-01T05', '2024-01-01T05'],
])('%s runs from %s to %s, between local midnights', (period, from, to) => {
  expect(periodInstants(period, NOW, ZONE)).toEqual({ from: `${from}:00:00.000000Z`, to: `${to}:00:00.000000Z` });
});

test('a rolling day keeps the time on the clock, and rolling hours do not', () => {
  expect(periodInstants('last_1_days', NOW, ZONE).from).toMatch(/^2024-11-03T00:00:00/);
  expect(periodInstants('last_24_hours', NOW, ZONE).from).toMatch(/^2024-11-03T01:00:00/);
});

test('a day whose midnight is skipped starts at one', () => {
  const { from } = periodInstants('today', new Date('2018-11-04T12:00Z'), 'America/Sao_Paulo');
  expect(from).toBe('2018-11-04T03:00:00.000000Z');
});

test.each([
  ['past', { to: '2024-11-03' }],
  ['future', { from: '2024-11-04' }],
  ['last_2_days', { from: '2024-11-01', to: '2024-11-04' }],
  ['next_5_hours', { from: '2024-11-03', to: '2024-11-05' }],
])('for a date, %s is %j', (period, span) => {
  expect(periodDates(period, NOW, ZONE)).toEqual(span);
});
