import { createSqlDataSource } from '@forestadmin/datasource-sql';
import toolkit from '@forestadmin/datasource-toolkit';
import { jest } from '@jest/globals';
import { DateTime } from 'luxon';
import { OPERATORS } from '../../src/modules/features/forest/schema/operators.js';
import { forestUser, refusal, startBridge } from './kit.js';
import { startAgent } from './peer.js';

// A zone where it is about noon, so that no day ends between the two sides' answers.
const offset = 12 - new Date().getUTCHours();
const timezone = `Etc/GMT${offset > 0 ? '-' : '+'}${Math.abs(offset)}`;
const now = DateTime.now().setZone(timezone);
const DAYS = [-800, -400, -300, -200, -130, -100, -70, -45, -31, -20, -13, -8, -7, -6, -4, -3, -2, -1, 0, 1, 2, 40];
const TEXTS = ['Apple', 'apple pie', 'Pineapple', 'APPLE', '', null, 'Éclair', 'fig', 'null'];
const at = (days, hours = -3) => now.plus({ days, hours }).startOf('second');

const rows = DAYS.map((days, index) => {
  const of = (values) => values[index % values.length];
  const known = index !== 5;
  return {
    id: index + 1,
    name: of(TEXTS),
    amount: of([10.5, 50, -3, null, 50.01, 0]),
    stock: of([1, 2, null, 40]),
    total: of([5, 9007199254740991, null]),
    ratio: of([0.25, null, 1.5]),
    active: of([true, false, null]),
    grade: of(['low', 'high', null, 'mid']),
    ref: of(['7f1c1f0e-6f0a-4c53-9d5e-0a4f4f5b7a01', null, '7f1c1f0e-6f0a-4c53-9d5e-0a4f4f5b7a02']),
    seen_at: known ? at(days, index % 2 ? -3 : 3).toISO() : null,
    due_on: known ? at(days).toISODate() : null,
    opens: of(['09:30:00', null, '17:00:00']),
    tags: of([['a', 'b'], ['b'], [], null, ['c']]),
    extra: of([{ a: 1 }, null]),
    shop_id: of([1, 2, null, 3]),
  };
});

const sql = `
  CREATE TYPE grade AS ENUM ('low', 'mid', 'high');
  CREATE TABLE shops (id int PRIMARY KEY, title text, size int);
  INSERT INTO shops VALUES (1, 'Corner', 5), (2, NULL, 9), (3, 'Market', NULL);
  CREATE TABLE goods (id int PRIMARY KEY, name text, amount numeric(10, 2), stock int, total bigint, ratio float8,
    active boolean, grade grade, ref uuid, seen_at timestamptz, due_on date, opens time, tags text[], extra jsonb,
    shop_id int REFERENCES shops);
  INSERT INTO goods SELECT * FROM json_populate_recordset(NULL::goods, '${JSON.stringify(rows)}');
  CREATE TABLE edges (id int PRIMARY KEY, body text, at timestamptz);
  INSERT INTO edges VALUES (1, '50%', '${now.startOf('day').toISO()}'), (2, '500', NULL), (3, 'a_b', NULL), (4, 'axb', NULL),
    (5, '', NULL);`;

const each = (fields, operators, values: any[] = [undefined]) =>
  fields.flatMap((field) => operators.flatMap((operator) => values.map((value) => [field, operator, value])));
const EQUALITY = ['Equal', 'NotEqual'];
const ORDER = ['LessThan', 'GreaterThan', 'LessThanOrEqual', 'GreaterThanOrEqual'];
const PERIODS = ['Week', 'Month', 'Quarter', 'Year'].flatMap((unit) => [`Previous${unit}`, `Previous${unit}ToDate`]);

const CASES = [
  ...each(['name', 'amount', 'active', 'grade', 'ref', 'seen_at', 'due_on', 'shop:title'], ['Missing', 'Blank']),
  ...each(['name', 'amount', 'active', 'grade', 'ref', 'seen_at', 'due_on', 'shop:size'], ['Present']),
  ...each(['tags', 'opens'], ['Present', 'Missing']),
  ...each(['name'], EQUALITY, ['Apple', '', 'null']),
  ...each(['name'], ['Equal'], [null]),
  ...each(['name'], ['In', 'NotIn'], [['Apple', 'fig'], ['Apple', null], []]),
  ...each(['name'], ['Contains', 'NotContains', 'IContains', 'NotIContains'], ['pple', 'APP']),
  ...each(['name'], ['StartsWith', 'IStartsWith', 'EndsWith', 'IEndsWith'], ['apple', 'Apple']),
  ...each(['name'], ['Like', 'ILike'], ['_pple', 'a%e']),
  ...each(['amount'], [...EQUALITY, ...ORDER], [50]),
  ...each(['stock', 'total'], [...EQUALITY, ...ORDER], [5]),
  ...each(['ratio'], ['Equal', 'GreaterThan'], [0.25]),
  ...each(['stock'], ['In', 'NotIn'], [[1, 40], '2,40']),
  ...each(['active'], EQUALITY, [true, false]),
  ...each(['grade'], EQUALITY, ['low']),
  ...each(['grade'], ['In', 'NotIn'], [['low', 'mid']]),
  ...each(['ref'], EQUALITY, [rows[0].ref]),
  ...each(['tags'], ['IncludesAll', 'IncludesNone'], [['b'], ['a', 'b']]),
  ...each(['seen_at', 'due_on'], ['Today', 'Yesterday', 'Past', 'Future', ...PERIODS]),
  ...each(['seen_at', 'due_on'], ['PreviousXDays', 'PreviousXDaysToDate'], [7]),
  ...each(['seen_at'], ['BeforeXHoursAgo', 'AfterXHoursAgo'], [48]),
  ...each(['seen_at'], [...EQUALITY, 'Before', 'After'], [rows[10].seen_at]),
  ...each(['due_on'], [...EQUALITY, 'Before', 'After'], [rows[10].due_on]),
  ...each(['shop:title'], [...EQUALITY, 'Contains', 'NotContains'], ['Corner']),
  ...each(['shop:size', 'shop:id'], ['NotEqual', 'GreaterThan'], [2]),
];

let bridge;
let agent;
let peer;
let source;

beforeAll(async () => {
  bridge = await startBridge({ sql });
  agent = await startAgent(bridge.standIn, (one) =>
    one.addDataSource(async (...args: [any, any]) => (source = await createSqlDataSource(bridge.db.url)(...args))),
  );
  peer = forestUser(agent.url, bridge.standIn);
});
afterAll(async () => {
  await agent?.stop();
  await source?.close();
  await bridge?.stop();
});

const ask = (user, filters, collection = 'goods') =>
  user.ids(`/${collection}`, { filters, timezone, sort: 'id', [`fields[${collection}]`]: 'id' });

test.each(CASES)('%s %s %j gives the rows that datasource-sql gives', async (field, operator, value) => {
  const filters = { field, operator, value };
  expect(await ask(bridge.boss, filters)).toEqual(await ask(peer, filters));
});

/** Operators that Forest defines, but that its SQL data source does not offer on these columns. */
const BEYOND = [
  ['name', 'LongerThan', 5, ({ name }) => name?.length > 5],
  ['name', 'ShorterThan', 4, ({ name }) => name?.length < 4],
  ['opens', 'LessThan', '12:00:00', ({ opens }) => opens === '09:30:00'],
  ['opens', 'GreaterThan', '12:00:00', ({ opens }) => opens === '17:00:00'],
] as const;

test.each(BEYOND)('%s %s %j works too', async (field, operator, value, holds) => {
  const expected = rows.filter(holds).map(({ id }) => String(id));
  expect(await ask(bridge.boss, { field, operator, value })).toEqual(expected);
});

test('every operator that a column may have is declared natively, and tested above', () => {
  const all = toolkit.allOperators.filter((name) => name !== 'Match').toSorted();
  expect(Object.keys(OPERATORS).toSorted()).toEqual(all);
  expect([...new Set([...CASES, ...BEYOND].map(([, operator]) => operator))].toSorted()).toEqual(all);
});

test('groups, sorts, pages and counts agree, through Forest’s own client', async () => {
  const either = [
    { field: 'name', operator: 'IContains', value: 'apple' },
    { field: 'shop:size', operator: 'GreaterThan', value: 6 },
  ];
  const filters = {
    aggregator: 'And',
    conditions: [
      { field: 'grade', operator: 'NotEqual', value: 'mid' },
      { aggregator: 'Or', conditions: either },
    ],
  };
  const page = { filters, sort: { field: 'id', ascending: false }, pagination: { size: 4, number: 2 } };
  const fields = ['id', 'name', 'amount', 'total', 'active', 'grade', 'due_on', 'tags', 'extra'];
  const [ours, theirs] = [bridge.boss.collection('goods'), peer.collection('goods')];
  expect(await ours.list({ ...page, fields })).toHaveLength(4);
  expect(await ours.list({ ...page, fields })).toEqual(await theirs.list({ ...page, fields }));
  expect(await ours.count({ filters })).toBe(await theirs.count({ filters }));
  const sorted = { sort: '-shop.size,amount,id' };
  expect(await bridge.boss.ids('/goods', sorted)).toEqual(await peer.ids('/goods', sorted));
});

test.each([
  { type: 'Value', aggregator: 'Count' },
  { type: 'Value', aggregator: 'Sum', aggregateFieldName: 'amount' },
  { type: 'Value', aggregator: 'Count', filter: { field: 'seen_at', operator: 'previous_x_days', value: 4 } },
  { type: 'Objective', aggregator: 'Max', aggregateFieldName: 'stock' },
  { type: 'Pie', aggregator: 'Sum', aggregateFieldName: 'id', groupByFieldName: 'grade' },
  { type: 'Pie', aggregator: 'Sum', aggregateFieldName: 'id', groupByFieldName: 'shop:title' },
  { type: 'Line', aggregator: 'Count', groupByFieldName: 'due_on', timeRange: 'Month' },
  { type: 'Line', aggregator: 'Sum', aggregateFieldName: 'id', groupByFieldName: 'due_on', timeRange: 'Week' },
  {
    type: 'Leaderboard',
    aggregator: 'Sum',
    aggregateFieldName: 'id',
    relationshipFieldName: 'goods',
    labelFieldName: 'title',
    limit: 2,
  },
])('the chart %j is the same', async (chart) => {
  const draw = async (user) => {
    const path = chart.type === 'Leaderboard' ? '/stats/shops' : '/stats/goods';
    const { body, text } = await user.post(path, chart, { timezone });
    return body.data?.attributes.value ?? Promise.reject(new Error(text));
  };
  expect(await draw(bridge.boss)).toEqual(await draw(peer));
});

describe('the deliberate differences', () => {
  const both = async (filters) => [await ask(bridge.boss, filters, 'edges'), await ask(peer, filters, 'edges')];

  test('% and _ are plain characters', async () => {
    expect(await both({ field: 'body', operator: 'Contains', value: '0%' })).toEqual([['1'], ['1', '2']]);
    expect(await both({ field: 'body', operator: 'IStartsWith', value: 'A_' })).toEqual([['3'], ['3', '4']]);
  });

  test('midnight belongs to the day that it starts', async () => {
    expect(await both({ field: 'at', operator: 'Today' })).toEqual([['1'], []]);
  });

  test('a chart’s days are the user’s own', async () => {
    const chart = { type: 'Line', aggregator: 'Count', groupByFieldName: 'at', timeRange: 'Day' };
    for (const zone of ['Pacific/Kiritimati', 'Pacific/Pago_Pago']) {
      const { body } = await bridge.boss.post('/stats/edges', chart, { timezone: zone });
      const label = now.startOf('day').setZone(zone).toFormat('dd/MM/yyyy');
      expect(body.data.attributes.value).toEqual([{ label, values: { value: 1 } }]);
    }
  });

  test('a number that Forest may have rounded is refused', async () => {
    const filters = { field: 'total', operator: 'Equal', value: '9007199254740993' };
    expect(refusal(await bridge.boss.get('/goods', { filters }))).toEqual([400, expect.stringMatching(/15 digits/)]);
  });
});

test.each([
  [{ filters: { field: 'name', operator: 'Like', value: 'a\\' } }, /lone backslash/],
  [{ filters: { field: 'name', operator: 'LongerThan', value: 1e12 } }, /whole number/],
  [{ filters: { field: 'seen_at', operator: 'PreviousXDays', value: 0.5 } }, /whole number/],
  [{ filters: { field: 'ref', operator: 'Equal', value: 'nonsense' } }, /UUID/],
  [{ filters: { field: 'name', operator: 'Equal', value: 'a\0' } }, /takes text/],
  [{ filters: { field: '$segment', operator: 'Equal', value: 'x' } }, /Invalid filters/],
  [{ search: 'a\0' }, /NUL/],
  [{ 'page[size]': 501 }, /500 rows/],
  [{ 'page[number]': '99999999999999999999' }, /no such page/],
])('%j is refused in words, and prints nothing', async (parameters, words) => {
  const printed = jest.spyOn(console, 'error');
  expect(refusal(await bridge.boss.get('/goods', parameters))).toEqual([400, expect.stringMatching(words)]);
  expect(printed).not.toHaveBeenCalled();
  printed.mockRestore();
});
