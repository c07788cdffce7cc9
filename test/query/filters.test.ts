import fc from 'fast-check';
import { COLOCATED_OBJECTS } from '../../src/db/home-objects.js';
import { join, raw, render, sql } from '../../src/db/sql.js';
import { hasWord, likeLiteral } from '../../src/stores/postgres/compile/words.js';
import { and, bothWays, by, filter, serve, where } from './kit.js';

const server = serve(`
  CREATE TABLE notes (id int PRIMARY KEY, note text, owner text);
  INSERT INTO notes VALUES (1, 'vip', NULL), (2, 'new', 'null'), (3, NULL, 'x');
  CREATE TABLE posts (id text PRIMARY KEY);
  CREATE TABLE tags (id serial PRIMARY KEY, post_id text REFERENCES posts, colour text);
  INSERT INTO posts VALUES ('A'), ('B'), ('C');
  INSERT INTO tags (post_id, colour) VALUES ('A', 'red'), ('A', 'blue'), ('B', 'blue');
  CREATE TABLE texts (id serial PRIMARY KEY, body text);
  INSERT INTO texts (body) VALUES ('50%'), ('500'), ('a_b'), ('axb'), ('c\\'), ('Caf\u00e9'), ('Cafe\u0301');
  CREATE TABLE ties AS SELECT id, timestamptz '2024-01-01 00:00:00.000001Z' AS at FROM generate_series(1, 100) id;
  ALTER TABLE ties ADD PRIMARY KEY (id);
  CREATE TABLE gaps (id serial PRIMARY KEY, plain int, indexed int);
  CREATE INDEX ON gaps (indexed);
  INSERT INTO gaps (plain, indexed) VALUES (5, 5), (NULL, NULL), (NULL, NULL), (9, 9);
  CREATE TABLE moments (id int PRIMARY KEY, at timestamptz);
  CREATE TYPE payment AS ENUM ('paid', 'unpaid');
  CREATE DOMAIN positive AS numeric CHECK (VALUE > 0);
  CREATE TABLE bills (id bigint PRIMARY KEY, amount numeric(20,4), state payment, extra json, weight positive);
  INSERT INTO bills VALUES
    (9007199254740992, 9999999999999999.9998, 'paid', '{"n": 12345678901234567890.10}', 1),
    (9007199254740993, 9999999999999999.9999, 'unpaid', '{"n": 12345678901234567890.11}', 2.5);
`);
const { ask, ids, rows, walk } = server;
const [FIRST, SECOND] = ['9007199254740992', '9007199254740993'];

test.each([
  ['notes', 'note', 'not_eq', ['vip'], [2, 3]],
  ['notes', 'note', 'not_contains', ['vip'], [2, 3]],
  ['notes', 'owner', 'eq', [null], [1]],
  ['notes', 'owner', 'eq', ['null'], [2]],
  ['notes', 'note', 'eq', [], []],
  ['notes', 'note', 'not_eq', [], [1, 2, 3]],
  ['posts', 'tags', 'some', [and(where('colour', 'eq', 'red'))], ['A']],
  ['posts', 'tags', 'none', [and(where('colour', 'eq', 'red'))], ['B', 'C']],
  ['posts', 'tags', 'some', [and(where('colour', 'not_eq', 'red'))], ['A', 'B']],
  ['posts', 'tags', 'some', [and()], ['A', 'B']],
  ['texts', 'body', 'contains', ['%'], [1]],
  ['texts', 'body', 'contains', ['a_b'], [3]],
  ['texts', 'body', 'ends_with', ['\\'], [5]],
  ['bills', 'state', 'eq', ['paid'], [FIRST]],
  ['bills', 'id', 'eq', [SECOND], [SECOND]],
  ['bills', 'amount', 'gt', ['9999999999999999.9998'], [SECOND]],
  ['bills', 'weight', 'between', [-1, 2], [FIRST]],
])('%s where %s %s %j are %j', async (resource, property, operator, values, expected) => {
  expect(await ids(resource, filter(property, operator, ...values))).toEqual(expected);
});

test('an empty segment lists no rows', async () => {
  await server.api.post('/api/segments?wait=true', { name: 'nobody', resource: 'notes', ...filter('note', 'eq') });
  expect(await ids('notes', { segment: 'nobody' })).toEqual([]);
});

test.each(['cafe', 'CAF\u00c9', 'cafe\u0301'])('a search for %s finds both spellings of an accent', async (search) => {
  expect(await ids('texts', { search })).toEqual([6, 7]);
});

test.each(['\uff05', '\uff3f', '\uff3c'])('a search for the wide %s is no wildcard', async (search) => {
  expect(await ids('texts', { search })).not.toContain(2);
});

const PIECES = [...'saeothiK1 2-@.%_\\ßẞæŒþÞéÅøİıςΣ\u212a\u0301\u0328≠ж'];

test('the sieve before the folding loses no match, for any piece of a text or of its folded form', async () => {
  const text = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 3, maxLength: 9 });
  const texts = ['Straße', 'Œuvre', 'Þórsteinn', 'ßßß', ...fc.sample(text, { seed: 7, numRuns: 150 })];
  const { db } = server;
  await db.query('CREATE TABLE samples AS SELECT body, backroom.fold(body) AS folded FROM unnest($1::text[]) body', [
    texts,
  ]);
  const pieces = await db.query(`
    SELECT DISTINCT substr(form, start, size) AS word
    FROM samples, unnest(ARRAY[body, folded]) form, generate_series(1, 4) start, generate_series(3, 5, 2) size`);
  const disagreements = pieces.map(({ word }) => {
    const plain = sql`folded LIKE backroom.fold(${`%${likeLiteral(word)}%`}::text)`;
    return sql`SELECT ${word}::text AS word, body FROM samples WHERE (${hasWord(raw('body'), word, COLOCATED_OBJECTS)}) <> (${plain})`;
  });
  for (let start = 0; start < disagreements.length; start += 50) {
    const { text, values } = render(join(disagreements.slice(start, start + 50), ' UNION ALL '));
    expect(await db.query(text, values)).toEqual([]);
  }
  expect(disagreements.filter((one) => render(one).text.includes('coalesce')).length).toBeGreaterThan(200);
});

test('a reference is found by its prefix and its number together, though an index is given the number alone', async () => {
  const { text, values } = render(sql`
    SELECT body FROM unnest(ARRAY['INV-720898', 'x ínv-7208987', 'REF-720898', 'INV 720898', 'INV-120898']) body
    WHERE ${hasWord(raw('body'), 'Inv-720898', COLOCATED_OBJECTS)}`);
  expect(values).toContain('%720898%');
  expect(await server.db.query(text, values)).toEqual([{ body: 'INV-720898' }, { body: 'x ínv-7208987' }]);
});

test('a search term that is a key finds its record', async () => {
  expect(await ids('bills', { search: SECOND })).toEqual([SECOND]);
});

test('rows with one timestamp are each paged once, in both directions', async () => {
  const all = Array.from({ length: 100 }, (_, index) => index + 1);
  expect(await walk('ties', by('at'), 7)).toEqual(bothWays(all));
  expect(await walk('ties', by('at', 'desc'), 7)).toEqual(bothWays(all.toReversed()));
});

test.each(['plain', 'indexed'])('cursors cross the NULLs of a column that is %s', async (column) => {
  expect(await walk('gaps', by(column), 1)).toEqual(bothWays([1, 4, 2, 3]));
  expect(await walk('gaps', by(column, 'desc'), 1)).toEqual(bothWays([3, 2, 4, 1]));
});

test.each([
  ['2024-11-03', 'America/New_York', '2024-11-03T04:00Z', 25],
  ['2024-03-10', 'America/New_York', '2024-03-10T05:00Z', 23],
  ['2018-11-04', 'America/Sao_Paulo', '2018-11-04T03:00Z', 23],
  ['2024-11-03', 'America/Havana', '2024-11-03T04:00Z', 25],
  ['2011-12-29', 'Pacific/Apia', '2011-12-29T10:00Z', 24],
  ['2024-03-01', undefined, '2024-03-01T00:00Z', 24],
])('the day %s in %s starts at %s and lasts %i hours', async (day, time_zone, start, hours) => {
  await server.db.query(`
    TRUNCATE moments;
    INSERT INTO moments SELECT row_number() OVER (ORDER BY h, s), timestamptz '${start}' + make_interval(hours => h, secs => s)
    FROM unnest(ARRAY[0, ${hours}]) h, unnest(ARRAY[-0.000001, 0]) s`);
  const matching = (operator) => ids('moments', { ...filter('at', operator, day), time_zone });
  expect(await Promise.all(['lt', 'lte', 'eq', 'gte', 'gt'].map(matching))).toEqual([
    [1],
    [1, 2, 3],
    [2, 3],
    [2, 3, 4],
    [4],
  ]);
});

test('long keys and decimals keep every digit, in lists, cursors and records', async () => {
  expect(await walk('bills', by('amount', 'desc'), 1)).toEqual(bothWays([SECOND, FIRST]));
  const { body } = await server.api.get(`/api/resources/bills/records/${SECOND}?fields=id,amount`);
  expect(body).toEqual({ key: SECOND, values: { id: SECOND, amount: '9999999999999999.9999' } });
});

test.each([
  ['id', SECOND],
  ['amount', '9999999999999999.9999'],
  ['extra.n', '12345678901234567890.11'],
])('a long JSON number is not rounded on its way to %s, or back', async (property, digits) => {
  const { body, text } = await ask('bills', JSON.stringify(filter(property, 'eq', '@')).replace('"@"', digits));
  expect(body.data.map(({ key }) => key)).toEqual([SECOND]);
  expect(text).toContain('"extra":{"n":12345678901234567890.11}');
});

test('an enum refuses an unknown value by listing its choices, and survives any search', async () => {
  const { body } = await ask('bills', filter('state', 'eq', 'bogus'));
  expect(body).toMatchObject({ status: 400, code: 'invalid_value', detail: expect.stringContaining('paid, unpaid') });
  expect(await rows('bills', { search: 'bogus' })).toEqual([]);
});

test('a json column cannot be sorted, but a value inside it can', async () => {
  const { body } = await ask('bills', by('extra'));
  expect(body).toMatchObject({ status: 400, code: 'not_sortable', detail: expect.stringContaining('`extra`') });
  expect(await walk('bills', by('extra.n', 'desc'), 1)).toEqual(bothWays([SECOND, FIRST]));
});
