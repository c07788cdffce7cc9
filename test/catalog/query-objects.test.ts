import { Brackets } from 'typeorm';
import { and, where } from '../../src/catalog/define/filters.js';
import { chain, queryObject } from '../../src/catalog/define/query-object.js';
import { openCatalogs } from './load-catalog.js';

let db;

beforeAll(async () => {
  db = await openCatalogs(`
    CREATE TABLE sales (id int PRIMARY KEY, amount int, note text);
    INSERT INTO sales VALUES (1, 10, 'a'), (2, 20, ':text'), (3, 30, 'it''s'), (4, 40, NULL);
    CREATE TABLE flags (subject_type text, subject_id int, open boolean);
    INSERT INTO flags VALUES ('sale', 1, true), ('sale', 2, false), ('shop', 3, true);
    CREATE TABLE "Odd.""name" (day date, "a:b" text, PRIMARY KEY ("a:b", day));
    INSERT INTO "Odd.""name" VALUES ('2024-03-01', 'x'), ('2024-03-02', 'y');`);
});
afterAll(() => db.close());

const step = (name, build, dependsOn?) => queryObject({ name, build, dependsOn });
const condition = (text, parameters?) => step('condition', (builder) => builder.where(text, parameters));
const ruleOf = async (scope, table = 'sales') =>
  (await db.load({ definitions: [{ table, scope }] })).resources.get(table).scope;
const keysOf = async (...steps) => db.keysOf((await ruleOf(chain(...steps)))[0]);

const flagged = step('flagged', (builder, alias) =>
  builder.innerJoin('flags', 'flag', `flag.subject_type = :type AND flag.subject_id = ${alias}.id`, { type: 'sale' }),
);

test("a later step uses an earlier step's join", async () => {
  expect(await keysOf(flagged)).toEqual(['1', '2']);
  expect(await keysOf(flagged, condition('flag.open'))).toEqual(['1']);
});

test("no step drops or widens another's condition", async () => {
  const small = condition('amount <= 20');
  const widening = step('widening', (builder) =>
    builder.orWhere('id = 2').orWhere(new Brackets((inner) => inner.where('id = 3'))),
  );
  expect(await keysOf(small, condition('id > 1'))).toEqual(['2']);
  expect(await keysOf(small, widening)).toEqual(['2']);
  expect(await keysOf(widening, small)).toEqual(['2']);
  expect(await keysOf(condition('id = 4 OR id = 1'), small)).toEqual(['1']);
  const having = (text) => step('having', (builder, alias) => builder.groupBy(`${alias}.id`).having(text));
  expect(await keysOf(having('sum(amount) < 30'), having('id = 2 OR id = 3'))).toEqual(['2']);
});

test('values stay bound, and colons in casts, strings, slices and comments stay text', async () => {
  const text = `(note = :text::text OR note = ':text' OR note = $$:x$$ /* :y */) AND (ARRAY[1])[1:id] IS NOT NULL`;
  const [subquery] = await ruleOf(condition(text, { text: "it's" }));
  expect(subquery.select().filter((part) => typeof part !== 'string')).toEqual([{ value: "it's" }]);
  expect(await db.keysOf(subquery)).toEqual(['2', '3']);
});

test('a list may be empty, or longer than the limit on parameters', async () => {
  const many = Array.from({ length: 70_000 }, (_, index) => index + 3);
  expect(await keysOf(condition('id IN (:...ids)', { ids: many }))).toEqual(['3', '4']);
  expect(await keysOf(condition('id IN (:...ids)', { ids: [] }))).toEqual([]);
  expect(await keysOf(condition('id NOT IN (:...ids)', { ids: [] }))).toEqual(['1', '2', '3', '4']);
  expect(await keysOf(condition('id not in (:...ids)', { ids: [1, 2] }))).toEqual(['3', '4']);
  expect(await keysOf(condition('id IN (4, :...ids)', { ids: [1, 2] }))).toEqual(['1', '2', '4']);
});

test('a step is built anew for each request', async () => {
  let id = 0;
  const [subquery] = await ruleOf(step('next', (builder) => builder.where('id = :id', { id: ++id })));
  expect([await db.keysOf(subquery), await db.keysOf(subquery)]).toEqual([['1'], ['2']]);
});

test('selects a composite key in its order, from a table of any name, whatever the step selects', async () => {
  const later = step('later', (builder, alias) =>
    builder.select('1').where(`${alias}.day > :day`, { day: '2024-03-01' }),
  );
  const [subquery] = await ruleOf(later, 'Odd."name');
  const [head, { value }, tail] = subquery
    .select()
    .reduce(
      (parts, part) => (typeof part === 'string' ? parts.with(-1, parts.at(-1) + part) : [...parts, part, '']),
      [''],
    );
  expect(await db.query(`SELECT k0, k1::text FROM (${head}$1${tail}) keys`, [value])).toEqual([
    { k0: 'y', k1: '2024-03-02' },
  ]);
});

test('two steps may bind one name to one value', async () => {
  expect(await keysOf(condition('id >= :n', { n: 2 }), condition('id <= :n', { n: 2 }))).toEqual(['2']);
});

test.each([
  [
    'one name is bound to two values',
    [condition('id > :n', { n: 1 }), condition('id < :n', { n: 3 })],
    '`:n` to another value',
  ],
  ['a parameter has no value', [condition('id > :n')], '`:n` has no value'],
  ['a list is no array', [condition('id IN (:...ids)', { ids: 1 })], '`:...ids` needs an array'],
  ['an alias is joined twice', [flagged, flagged], '`flag` is joined twice'],
  ['a step returns nothing', [step('forgetful', () => {})], '`forgetful`: `build` must return'],
  ['a step follows a limit', [step('top', (builder) => builder.limit(1)), flagged], 'limits its rows'],
  ['`take` would be ignored', [flagged, step('top', (builder) => builder.take(1))], 'Use `limit`'],
])('says so when %s', async (_fault, steps, message) => {
  await expect(keysOf(...steps)).rejects.toThrow(message);
});

test('a chain keeps filters as filters, and knows what it reads only if every step says', async () => {
  const reads = [{ table: 'flags', on: { subject_id: 'id' } }];
  const same = (builder) => builder;
  const noted = where('note', 'exist');
  const rule = await ruleOf(
    chain(step('a', same, reads), chain(step('b', same, []), noted), step('c', same, reads), step('d', same)),
  );
  expect(rule).toMatchObject([
    { kind: 'subquery', name: 'a + b', dependsOn: reads },
    { kind: 'filter', filter: and(noted) },
    { kind: 'subquery', name: 'c + d', dependsOn: undefined },
  ]);
});
