import fc from 'fast-check';
import { OPERATOR_NAMES } from '../../src/query/operators.js';
import { and, by, filter, serve, where } from './kit.js';
import { model, resources, sql } from './oracle/data-set.js';
import * as draw from './oracle/generators.js';

const server = serve(sql, { resources });
const { ask, page } = server;
const times = (count, make): any[] => Array.from({ length: count }, (_, index) => make(index));
const nested = (depth) => (depth === 1 ? and(where('rank', 'exist')) : and(nested(depth - 1)));
const day = (index) => new Date(index * 86_400_000).toISOString().slice(0, 10);
const FIRST = '/filter_group/expressions/0';

test.each([
  [{ filter: {} }, 'unknown_key', '/filter', undefined],
  [filter('prise', 'eq', 1), 'unknown_property', `${FIRST}/property`, '`price`'],
  [filter('owner.nam', 'eq', 1), 'unknown_property', `${FIRST}/property`, '`name`'],
  [filter('price', 'gtee', 1), 'unknown_operator', `${FIRST}/operator`, '`gte`'],
  [filter('price', 'contains', '1'), 'invalid_operator', `${FIRST}/operator`, 'between'],
  [filter('price', 'eq', 1, 'lots'), 'invalid_value', `${FIRST}/values/1`, undefined],
  [filter('price', 'between', 1), 'invalid_value', `${FIRST}/values`, undefined],
  [filter('price', 'gt', null), 'invalid_value', `${FIRST}/values/0`, '`exist`'],
  [filter('day', 'eq', '2023-02-29'), 'invalid_value', `${FIRST}/values/0`, undefined],
  [filter('at', 'gt', '2024-01-01T00:00+99:99'), 'invalid_value', `${FIRST}/values/0`, undefined],
  [filter('at', 'within', 'this_weak'), 'invalid_value', `${FIRST}/values/0`, '`this_week`'],
  [filter('lines.memo', 'exist'), 'to_many_path', `${FIRST}/property`, '`some`'],
  [
    filter('lines', 'some', and(where('mem', 'exist'))),
    'unknown_property',
    `${FIRST}/values/0/expressions/0/property`,
    '`memo`',
  ],
  [
    { filter_group: { conditional: 'not', expressions: [] } },
    'invalid_request',
    '/filter_group/conditional',
    undefined,
  ],
  [by('tags'), 'not_sortable', '/sort/property', undefined],
  [{ fields: ['id', 'lines'] }, 'not_selectable', '/fields/1', undefined],
  [{ time_zone: 'Mars/Olympus' }, 'invalid_request', '/time_zone', 'IANA'],
  [{ pagination: { page: 2, cursor: 'x' } }, 'invalid_request', '/pagination', undefined],
])('%j is refused as %s at %s', async (query, code, pointer, hint) => {
  const { body, headers } = await ask('items', query);
  expect(body).toMatchObject({ status: 400, code, pointer, ...(hint && { hint: expect.stringContaining(hint) }) });
  expect(headers.get('content-type')).toContain('application/problem+json');
});

test.each([
  ['depth', 16, (size) => ({ filter_group: nested(size) })],
  ['conditions', 500, (size) => ({ filter_group: and(...times(size, (n) => where('rank', 'not_eq', n))) })],
  ['values', 10_000, (size) => filter('rank', 'eq', ...times(size, (n) => n))],
  ['spans', 1000, (size) => filter('at', 'eq', ...times(size, day))],
  [
    'spans',
    1000,
    (size) => ({
      filter_group: and(
        where('at', 'within', 'past'),
        where('day', 'within', ...times(size - 1, (n) => `last_${n + 1}_days`)),
      ),
    }),
  ],
  ['relations', 5, (size) => filter(`owner.region.${'parent.'.repeat(size - 2)}name`, 'exist')],
  ['relations', 5, (size) => filter('owner.region', 'some', and(where(`${'parent.'.repeat(size - 2)}name`, 'exist')))],
  ['perPage', 500, (per_page) => ({ pagination: { per_page } })],
  ['fields', 500, (size) => ({ fields: times(size, (n) => `meta.key${n}`) })],
  ['sorts', 8, (size) => ({ sort: times(size, (n) => ({ property: `meta.key${n}` })) })],
  ['searchWords', 16, (size) => ({ search: times(size, (n) => `w${n}`).join(' ') })],
])('the limit %s allows %i and refuses one more', async (limit, most, make) => {
  expect((await ask('items', make(most))).status).toBe(200);
  expect((await ask('items', make(most + 1))).body).toMatchObject({ status: 400, code: 'limit_exceeded', limit });
});

test.each([
  ['nested 100,000 deep', '['.repeat(100_000) + ']'.repeat(100_000), 'depth'],
  ['of 2 MB', JSON.stringify({ search: 'x'.repeat(2 ** 21) }), 'bodyBytes'],
  [
    'of 300,000 broken conditions',
    JSON.stringify({ filter_group: { conditional: 'or', expressions: times(300_000, () => ({})) } }),
    undefined,
  ],
  [
    'of 300,000 broken values',
    JSON.stringify({ filter_group: and({ ...where('id', 'eq'), values: times(300_000, () => ({})) }) }),
    undefined,
  ],
  ['of 300,000 broken sorts', JSON.stringify({ sort: times(300_000, () => ({})) }), undefined],
  ['of 400,000 broken fields', JSON.stringify({ fields: times(400_000, () => 1) }), undefined],
  [
    'of 70,000 days',
    JSON.stringify({
      time_zone: 'Europe/Paris',
      filter_group: and(...times(7, () => where('at', 'eq', ...times(10_000, day)))),
    }),
    'spans',
  ],
])('a body %s is refused, and the server goes on', async (_name, text, limit) => {
  const { status, body } = await ask('items', text);
  expect([400, 413]).toContain(status);
  expect(body.limit).toBe(limit);
  expect((await ask('items')).status).toBe(200);
});

test('a cursor that is altered, or belongs to another order, is refused', async () => {
  const { next_cursor } = (await page('items', { ...by('at'), pagination: { per_page: 1 } })).meta;
  const real = JSON.parse(Buffer.from(next_cursor, 'base64url').toString());
  const altered = [
    { position: ['soon', '1'] },
    { position: ['\0', '1'] },
    { position: [] },
    { side: 'at', offset: -1 },
  ].map((change) => Buffer.from(JSON.stringify({ ...real, ...change })).toString('base64url'));
  const answers = await Promise.all([
    ...['!', next_cursor.slice(0, -4), ...altered].map((cursor) =>
      ask('items', { ...by('at'), pagination: { cursor } }),
    ),
    ask('items', { ...by('at', 'desc'), pagination: { cursor: next_cursor } }),
  ]);
  for (const { body } of answers) expect(body).toMatchObject({ code: 'invalid_cursor', pointer: '/pagination/cursor' });
});

const awkward = fc.oneof(
  fc.constantFrom<any>(
    ...[
      '',
      ' ',
      "'",
      '\\',
      '%',
      '{',
      '$1',
      '1e999',
      '1e-999',
      '-0',
      'NaN',
      'Infinity',
      'infinity',
      '.',
      '1.',
      '+1',
      null,
    ],
    ...['9223372036854775808', '-9223372036854775808', '0001-01-01', '9999-12-31', '0000-01-01', '24:00', '23:59:60'],
    ...['0001-01-01T00:00+15:00', '9999-12-31T24:00', 'last_99999_days', 'next_0_hours', '__proto__', 'constructor'],
    ...[1e308, -1, 0.5, 2 ** 31, true, { user: 'id' }, { user: '__proto__' }, and(), '$self'],
  ),
  fc.string({ unit: 'binary', maxLength: 5 }),
);
const property = fc.constantFrom(
  ...Object.keys(model.items.fields),
  ...['meta.n', 'raw.a.-1', 'meta.', 'owner', 'owner.$self', 'lines', 'labels', '$self', 'owner.stage', 'toString'],
);
const operator = fc.constantFrom(...OPERATOR_NAMES);
const neverFails = (numRuns, arbitrary, send) =>
  fc.assert(
    fc.asyncProperty(fc.noBias(arbitrary), async (input) => expect((await send(input)).status).toBeLessThan(500)),
    { seed: 7, numRuns, endOnFailure: true },
  );

test('no operator with any values on any property is a server error', () =>
  neverFails(
    600,
    fc.record({
      filter_group: fc
        .record({
          property,
          operator: fc.oneof(operator, fc.constantFrom('eq', 'gt')),
          values: fc.array(awkward, { minLength: 1, maxLength: 2 }),
        })
        .map((condition) => and(condition)),
      time_zone: draw.zone,
    }),
    (query) => ask('items', query),
  ));

test('no valid query with one part replaced is a server error', () => {
  const places = (node): any[] =>
    typeof node === 'object' && node ? Object.keys(node).flatMap((key) => [[node, key], ...places(node[key])]) : [];
  const query = fc.record({
    filter_group: draw.group('items', 1),
    sort: draw.sort('items'),
    fields: draw.fields('items'),
  });
  const replacement = fc.oneof(awkward, property, fc.jsonValue({ maxDepth: 2 }));
  return neverFails(250, fc.tuple(query, fc.nat(), replacement), ([valid, index, value]) => {
    const copy = JSON.parse(JSON.stringify({ ...valid, search: 'a', pagination: { page: 1 } }));
    const [node, key] = places(copy)[index % places(copy).length];
    node[key] = value;
    return ask('items', copy);
  });
});

test('no link or record key is a server error', async () => {
  const reserved = fc.constantFrom(
    'sort',
    'fields',
    'page',
    'per_page',
    'cursor',
    'search',
    'segment',
    'view',
    'time_zone',
  );
  const name = fc.oneof(
    property,
    reserved,
    fc.tuple(property, operator).map((parts) => parts.join('.')),
  );
  const text = awkward.map((value) => (typeof value === 'string' ? value : JSON.stringify(value)));
  await neverFails(250, fc.array(fc.tuple(name, text), { minLength: 1, maxLength: 2 }), (pairs) =>
    server.api.get(`/api/resources/items?${new URLSearchParams(pairs)}`),
  );
  await neverFails(50, fc.tuple(draw.resourceName, text), ([resource, key]) =>
    server.api.get(`/api/resources/${resource}/records/${encodeURIComponent(key)}`),
  );
});
