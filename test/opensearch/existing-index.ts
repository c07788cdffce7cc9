import { once } from 'node:events';
import http from 'node:http';
import { defineResource, openSearchStore } from '../../src/index.js';
import { and, bothWays, by, filter, reader, where } from '../query/kit.js';
import { everyRouteAnswers } from '../stores/every-route.js';
import { startBackroom } from '../support/app.js';

const NAMES = [
  'Café',
  'Cafe\u0301',
  'Straße',
  'Œuvre',
  'Łódź',
  'ΟΔΟΣ',
  '한국어',
  'a*b?',
  'x.y[z]',
  '😀 "#@&<>~',
  'İstanbul',
];
const PAYMENTS = [
  '{"id":9007199254740992,"amount":19.99,"at":1700000000000,"tick":"2024-01-01T00:00:00.000001001Z","memo":"x"}',
  '{"id":9007199254740993,"amount":"20.004","at":"2023-11-14T22:13:20.001Z","tick":"2024-01-01T00:00:00.000001002Z"}',
  '{"id":"-5","amount":-0.01,"payer.city":"Oslo","lines":[{"n":9007199254740993}],"essay":"short"}',
  `{"id":7,"payer":{"city":"Lima"},"essay":"${'long '.repeat(20)}","code":"AB"}`,
];
const MAPPING = {
  id: { type: 'long' },
  amount: { type: 'scaled_float', scaling_factor: 100 },
  at: { type: 'date' },
  tick: { type: 'date_nanos' },
  memo: { type: 'text' },
  essay: { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 20 } } },
  code: { type: 'keyword', normalizer: 'lowercase' },
  payer: { properties: { city: { type: 'keyword' } } },
  lines: { type: 'nested', properties: { n: { type: 'long' } } },
};
const [LOW, HIGH] = ['9007199254740992', '9007199254740993'];

export function existingIndex(cluster) {
  const server: any = reader(() => server.api);
  let relay, doctor;
  const store = (index, more = {}) => openSearchStore({ url: cluster.url, index, ...more });

  beforeAll(async () => {
    // A healthy node cannot be made to lose a shard on cue, so its real answers are altered on their way back.
    relay = http.createServer(async (request, response) => {
      const body = (await request.toArray()).join('');
      if (typeof doctor === 'function') return doctor(response);
      const answer = await cluster.call(request.method, request.url.slice(1), body || undefined);
      response.setHeader('content-type', 'application/json').end(JSON.stringify({ ...answer, ...doctor }));
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    const id = { type: 'integer' };
    const many = Array.from({ length: 12_000 }, (_, n) => ({ id: n, part: n % 3, share: 0.1 }));
    const names = await cluster.fill(
      'names',
      { id, name: { type: 'keyword' } },
      NAMES.map((name, n) => ({ id: n, name })),
    );
    const resources = [
      defineResource(store(await cluster.fill('payments', MAPPING, PAYMENTS)), {
        name: 'payments',
        virtual: { large: { when: where('amount', 'gte', 20) as any } },
      }),
      defineResource(
        store(await cluster.fill('many', { id, part: id, share: { type: 'float' } }, many), { rowLimit: 5000 }),
        { name: 'many' },
      ),
      defineResource(store(names), { name: 'names' }),
      defineResource(store(names, { url: `http://127.0.0.1:${relay.address().port}` }), { name: 'relayed' }),
    ];
    Object.assign(
      server,
      await startBackroom({ options: { resources, writable: true, limits: { exactCount: 1000 } } }),
    );
  });
  afterAll(async () => {
    await server.stop?.();
    relay.close();
  });

  test('fields come from the mapping, and offer only what the cluster can do exactly', async () => {
    const { fields, ...resource } = (await server.api.get('/api/resources')).body.data.find(
      ({ name }) => name === 'payments',
    );
    expect(resource).toMatchObject({ store: 'opensearch', read_only: true, key: ['id'] });
    expect(
      Object.fromEntries(
        fields.map(({ name, type, operators, sortable }) => [name, [type, operators.length > 0, sortable]]),
      ),
    ).toEqual({
      id: ['bigint', true, true],
      amount: ['decimal', true, true],
      at: ['timestamp', true, true],
      tick: ['timestamp', true, true],
      'payer.city': ['text', true, true],
      large: ['boolean', true, false],
      memo: ['text', false, false],
      essay: ['text', false, false],
      code: ['text', false, false],
      lines: ['json', false, false],
    });
    expect((await server.ask('payments', filter('lines.n', 'eq', 1))).body.code).toBe('unknown_property');
  });

  test('values keep every digit, in whatever form the source holds them', async () => {
    const { text, body } = await server.ask('payments', {
      fields: ['id', 'amount', 'at', 'payer.city', 'large', 'lines'],
    });
    expect(body.data.map(({ values }) => Object.values(values).slice(0, 5))).toEqual([
      ['-5', '-0.01', null, 'Oslo', false],
      ['7', null, null, 'Lima', false],
      [LOW, '19.99', '2023-11-14T22:13:20.000000Z', null, false],
      [HIGH, '20.00', '2023-11-14T22:13:20.001000Z', null, true],
    ]);
    expect(text).toContain('[{"n":9007199254740993}]');
  });

  test.each([
    ['id', 'eq', [HIGH], [HIGH]],
    ['amount', 'eq', ['19.994', '20.000', 'NaN'], [HIGH]],
    ['amount', 'gt', ['19.989'], [LOW, HIGH]],
    ['amount', 'lte', ['-0.0100000000000000000001'], []],
    ['amount', 'lt', ['1e300'], ['-5', LOW, HIGH]],
    ['at', 'eq', ['2023-11-14T22:13:20.000001Z'], []],
    ['at', 'gte', ['2023-11-14T22:13:20.000001Z'], [HIGH]],
    ['at', 'lte', ['9999-12-31'], [LOW, HIGH]],
    ['tick', 'eq', ['2024-01-01T00:00:00.000001Z'], [LOW, HIGH]],
    ['tick', 'between', ['0001-01-01', 'infinity'], [LOW, HIGH]],
  ])('%s %s %j is not rounded to what the field can hold', async (field, operator, values, ids) => {
    expect(await server.ids('payments', filter(field, operator, ...values))).toEqual(ids);
  });

  test('cursors keep nanoseconds and pass over NULLs', async () => {
    expect(await server.walk('payments', by('tick'), 1)).toEqual(bothWays([LOW, HIGH, '-5', '7']));
    expect(await server.walk('payments', by('amount', 'desc'), 1)).toEqual(bothWays(['7', HIGH, LOW, '-5']));
  });

  test.each([
    ['CAFÉ', ['Café', 'Cafe\u0301']],
    ['strasse', ['Straße']],
    ['ras', ['Straße']],
    ['euv', ['Œuvre']],
    ['lodz', ['Łódź']],
    ['οδος', ['ΟΔΟΣ']],
    ['국어', ['한국어']],
    ['istan', ['İstanbul']],
    ['*', ['a*b?']],
    ['.y[', ['x.y[z]']],
    ['😀 "#@&<>~', ['😀 "#@&<>~']],
  ])('a search for %s needs no analyser in the index', async (search, names) => {
    expect((await server.rows('names', { search })).map(({ name }) => name)).toEqual(names);
  });

  test("the cluster's wildcards are plain characters, and a query past its limits is refused", async () => {
    expect(await server.ids('names', filter('name', 'contains', '?', 'z*'))).toEqual([7]);
    expect((await server.ask('names', { search: 'a'.repeat(90) })).body).toMatchObject({
      status: 400,
      code: 'query_too_complex',
    });
    const words = Array.from({ length: 1500 }, (_, n) => `w${n}`);
    expect((await server.ask('names', filter('name', 'contains', ...words))).body.code).toBe('query_too_complex');
  });

  test('pages and counts go past 10,000 hits', async () => {
    const deep = await server.page('many', { ...by('part'), pagination: { per_page: 500, page: 23 } });
    const next = await server.page('many', {
      ...by('part'),
      pagination: { per_page: 500, cursor: deep.meta.next_cursor },
    });
    expect([...deep.data, ...next.data].map(({ values }) => values.id)).toEqual(
      Array.from({ length: 1000 }, (_, n) => 9002 + 3 * n),
    );
    expect(next.meta.next_cursor).toBeNull();
    expect(await server.count('many')).toEqual({ count: 1001, accuracy: 'at_least' });
    expect(await server.count('many', { exact: true })).toEqual({ count: 12_000, accuracy: 'exact' });
  });

  test('the cluster adds what it can exactly, and the rest is added here up to the row limit', async () => {
    const sum = async (resource, property, more = {}) => {
      const { body } = await server.api.post(`/api/resources/${resource}/aggregate`, {
        measures: [{ function: 'sum', property }],
        ...more,
      });
      return body.data?.map(({ values }) => values[0]) ?? body;
    };
    expect(await sum('many', 'id', { group_by: [{ property: 'part' }] })).toEqual(['23994000', '23998000', '24002000']);
    expect(await sum('payments', 'amount')).toEqual(['39.98']);
    expect(await sum('payments', 'id')).toEqual(['18014398509481987']);
    expect(await sum('many', 'share', { filter_group: and(where('part', 'eq', 0)) })).toEqual([400]);
    expect(await sum('many', 'share')).toMatchObject({ status: 400, limit: 'rowLimit' });
  });

  test.each([
    [{ timed_out: true }, 422, 'statement_timeout'],
    [{ _shards: { total: 2, successful: 1, failed: 1 } }, 503, 'store_unavailable'],
    [{ _shards: { total: 2, successful: 1, failed: 0 } }, 503, 'store_unavailable'],
  ])('an answer with %j is an error, not a short list', async (change, status, code) => {
    doctor = undefined;
    expect(await server.ids('relayed')).toHaveLength(NAMES.length);
    doctor = change;
    for (const route of ['query', 'count', 'aggregate']) {
      expect((await server.api.post(`/api/resources/relayed/${route}`, {})).body).toMatchObject({ status, code });
    }
    doctor = undefined;
  });

  test('a search is cut off when its client leaves, and the server goes on', async () => {
    const leaving = new AbortController();
    const cutOff = new Promise((resolve) => {
      doctor = (response) => {
        response.on('close', resolve);
        leaving.abort();
      };
    });
    const headers = { authorization: `Bearer ${server.api.token}` };
    await expect(fetch(`${server.url}/api/resources/relayed`, { headers, signal: leaving.signal })).rejects.toThrow();
    await cutOff;
    doctor = undefined;
    expect(await server.ids('relayed')).toHaveLength(NAMES.length);
  });

  test('every route works on it or refuses it', () => everyRouteAnswers(server.api, 'names', '1', 'name'));

  test.each([
    ['none', {}, 'index_not_found_exception'],
    ['payments', { key: ['memo'] }, '`memo` cannot be sorted'],
    ['payments', { fields: { amuont: { array: true } } }, 'Did you mean `amount`?'],
  ])('the start fails for the index %s with %j', async (name, more, message) => {
    const resources = [defineResource(store(`${cluster.prefix}-${name}`, more), { name })];
    await expect(startBackroom({ database: server.db, options: { resources } })).rejects.toThrow(message);
  });
}
