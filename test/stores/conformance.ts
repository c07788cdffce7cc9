// What every store must do. One suite, whose queries are drawn from what the store's own metadata offers.
import fc from 'fast-check';
import { and, filter, reader, where } from '../query/kit.js';
import { model, resources, sql, tables } from '../query/oracle/data-set.js';
import { evaluate } from '../query/oracle/evaluate.js';
import * as draw from '../query/oracle/generators.js';
import { limitTo, sorts, takes } from '../query/oracle/offers.js';
import * as properties from '../query/oracle/properties.js';
import { startBackroom } from '../support/app.js';

const expected = (query) =>
  evaluate({ model, tables }, 'items', { fields: ['id'], ...query }, Date.now()).map(({ id }) => id);
const BY_ID = { sort: { property: 'id', direction: 'asc' } };
const sample = (arbitrary, numRuns) => fc.sample<any>(fc.noBias(arbitrary), { seed: 8, numRuns });

/** The same items in PostgreSQL, beside a store that does its own sums. */
export const PLAIN_ITEMS = {
  table: 'items',
  name: 'plain_items',
  scope: resources.find(({ table }) => table === 'items').scope,
};

/**
 * `options` gives the server's. `ready` may wait for the store, and give another client to ask it through. The rest is
 * for `startBackroom`.
 */
export function serveDataSet({ options, ready = undefined, ...databases }: any) {
  const server: any = reader(() => server.api);
  beforeAll(async () => {
    Object.assign(server, await startBackroom({ sql: `${sql} ANALYZE;`, ...databases, options: await options() }));
    server.api = (await ready?.(server)) ?? server.api;
    server.described = (await server.api.get('/api/resources')).body.data;
    limitTo(server.described);
  });
  afterAll(() => server.stop?.());
  return server;
}

export function conformance({ filters, segments, ownSums = false, ...setting }: any) {
  const server = serveDataSet(setting);

  test('random filter trees list and count the rows that the oracle does', () =>
    properties.filtersAgree(server.api, filters));

  test('random searches find the rows that the oracle does', () => properties.searchesAgree(server.api, 25));

  test('random sorts page in order, forwards, back and by number', () =>
    properties.walksAgree(server.api, Math.min(25, Math.ceil(filters / 5))));

  test('each sortable property pages in order, both ways', () => properties.singleSortsAgree(server.api, 'items'));

  test('each operator agrees with the oracle, and its negation matches exactly the other rows', () =>
    properties.negationsComplement(server.api, 'items'));

  test.each(['scheduled', 'live', 'per_request'])('a %s segment holds exactly the rows of its filter', (freshness) =>
    properties.segmentsAgree(server.api, freshness, segments),
  );

  test('a field offers the common operators, and what the metadata leaves out is refused by name', async () => {
    const { fields } = server.described.find(({ name }) => name === 'items');
    for (const property of ['id', 'title', 'quantity', 'ratio', 'active', 'day', 'at', 'reference'])
      expect([property, takes('items', property, 'not_eq'), sorts('items', property)]).toEqual([property, true, true]);
    for (const { name, operators, sortable } of fields) {
      const absent = ['exist', 'includes_all', 'eq'].filter((operator) => !operators.includes(operator));
      for (const operator of absent) {
        expect((await server.ask('items', filter(name, operator))).body).toMatchObject({
          status: 400,
          code: 'invalid_operator',
        });
      }
      if (!sortable) expect((await server.ask('items', { sort: { property: name } })).body.code).toBe('not_sortable');
    }
  });

  test('a record opens by the key that the list gave, and no other key is an error', async () => {
    for (const resource of ['items', 'lines', 'labels']) {
      const { data } = await server.page(resource, { pagination: { per_page: 4 } });
      for (const record of data) {
        expect((await server.api.get(`/api/resources/${resource}/records/${record.key}`)).body).toEqual(record);
      }
      for (const key of ['1', 'none', '1~2~3'])
        expect((await server.api.get(`/api/resources/${resource}/records/${key}`)).status).toBe(404);
    }
  });

  test('a forged cursor is refused', async () => {
    for (const property of ['at', 'quantity', 'ratio']) {
      const query = { sort: { property }, ...filter('rank', 'gt', 0) };
      const { meta } = await server.page('items', { ...query, pagination: { per_page: 2 } });
      const forged = { ...JSON.parse(Buffer.from(meta.next_cursor, 'base64url').toString()), position: ['soon', 'x'] };
      const cursor = Buffer.from(JSON.stringify(forged)).toString('base64url');
      expect((await server.ask('items', { ...query, pagination: { cursor } })).body.code).toBe('invalid_cursor');
    }
  });

  test('a filter narrows a view', async () => {
    const [saved, sent] = [where('quantity', 'not_eq', 0), where('title', 'not_contains', 'vip')];
    const sort = { property: 'at', direction: 'desc' };
    const view = await server.api.post('/api/views', {
      name: 'Stock',
      resource: 'items',
      query: { filter_group: and(saved), sort },
    });
    const { data } = await server.page('items', {
      view: view.body.id,
      filter_group: and(sent),
      pagination: { per_page: 50 },
    });
    expect(data.map(({ key }) => key)).toEqual(expected({ filter_group: and(saved, sent), sort }));
  });

  test('a scope holds above any filter, and hidden and masked fields give nothing away', async () => {
    const scope = and(where('rank', 'eq', { user: 'rank' }));
    const items = { can: ['read'], scope, hidden: ['note'], masked: ['reference'] };
    await server.api.post('/api/roles', { name: 'clerk', permissions: { items } });
    const api = await server.as({ email: 'clerk@example.com', role: 'clerk', attributes: { rank: 2 } });
    const clerk = reader(() => api);
    const mine = expected({ ...filter('rank', 'eq', 2), ...BY_ID });
    const anything = {
      filter_group: { conditional: 'or', expressions: [where('rank', 'not_eq', 2), where('id', 'exist')] },
    };
    expect(await clerk.ids('items', anything)).toEqual(mine);
    expect((await clerk.count('items', anything)).count).toBe(mine.length);
    const [foreign] = expected({ ...filter('rank', 'eq', 1), ...BY_ID });
    expect((await api.get(`/api/resources/items/records/${foreign}`)).status).toBe(404);

    const holding = (field) =>
      expected({ filter_group: and(where('rank', 'eq', 2), where(field, 'contains', 'b')), ...BY_ID });
    expect(holding('note').filter((id) => !holding('title').includes(id))).not.toEqual([]);
    const found = await clerk.ids('items', { search: 'b', ...filter('title', 'not_contains', 'b') });
    expect(
      found.filter((id) => expected({ ...filter('owner.name', 'not_contains', 'b'), ...BY_ID }).includes(id)),
    ).toEqual([]);
    expect((await clerk.ask('items', filter('note', 'exist'))).body.code).toBe('unknown_property');
    const rows = await clerk.rows('items');
    expect(rows.filter((row) => 'note' in row || ![null, '••••'].includes(row.reference))).toEqual([]);
  });

  if (ownSums) {
    test('random aggregates are those of PostgreSQL', async () => {
      const offered = (names) => names.filter((name) => takes('items', name, 'eq'));
      const plain = offered(['title', 'quantity', 'active', 'status', 'reference', 'id', 'price']).map((property) => ({
        property,
      }));
      const buckets = (property, ...names) => names.map((bucket) => ({ property, bucket }));
      const groupings = [
        ...plain,
        ...buckets('at', 'hour', 'day', 'week', 'quarter'),
        ...buckets('day', 'day', 'month', 'year'),
      ];
      const of = (names, ...functions) =>
        offered(names).flatMap((property) => functions.map((name) => ({ function: name, property })));
      const measures = [
        { function: 'count' },
        ...of(['quantity', 'id', 'price'], 'sum', 'avg', 'min', 'max'),
        ...of(['at', 'day', 'ratio'], 'min', 'max', 'count'),
      ];
      const queries = fc.record({
        group_by: fc.uniqueArray(fc.constantFrom<any>(...groupings), {
          maxLength: 2,
          selector: ({ property }) => property,
        }),
        measures: fc.array(fc.constantFrom(...measures), { minLength: 1, maxLength: 2 }),
        order_by: fc.constantFrom(undefined, [{ measure: 0, direction: 'desc' }]),
        filter_group: fc.constantFrom(undefined, and(where('rank', 'lt', 3)), and(where('rank', 'gt', 9))),
        time_zone: draw.zone,
      });
      for (const query of sample(queries, 50)) {
        const [ours, theirs] = await Promise.all(
          ['items', 'plain_items'].map((name) => server.api.post(`/api/resources/${name}/aggregate`, query)),
        );
        expect([theirs.status, query, ours.body]).toEqual([200, query, theirs.body]);
      }
    });
  }
  return server;
}
