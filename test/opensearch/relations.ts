import { defineResource, openSearchStore } from '../../src/index.js';
import { and, bothWays, by, filter, reader, where } from '../query/kit.js';
import { startBackroom } from '../support/app.js';

const SHOPS = `CREATE TABLE shops (id integer PRIMARY KEY, name text, city text, open boolean);
  INSERT INTO shops SELECT n, 'Shop ' || 200 - n, (ARRAY['Oslo', 'Lima'])[n % 2 + 1], n % 10 > 0 FROM generate_series(1, 60) n`;
const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
/** Sale n is shop n's, and the last has none. */
const SALES = [...range(55).map((id) => ({ id, shop_id: id, city: 'Oslo', amount: id })), { id: 56, amount: 1 }];

export function relations(cluster) {
  const server: any = reader(() => server.api);
  beforeAll(async () => {
    const [number, city] = [{ type: 'integer' }, { type: 'keyword' }];
    const index = await cluster.fill('related-sales', { id: number, shop_id: number, city, amount: number }, SALES);
    const resources = [
      defineResource(openSearchStore({ url: cluster.url, index }), {
        name: 'sales',
        relations: {
          shop: { kind: 'one', target: 'shops', on: { shop_id: 'id' } },
          local_shop: { kind: 'one', target: 'shops', on: { city: 'city', shop_id: 'id' } },
        },
      }),
      { table: 'shops', relations: { sales: { kind: 'many', target: 'sales', on: { id: 'shop_id' } } } },
    ];
    Object.assign(server, await startBackroom({ sql: SHOPS, options: { resources, limits: { keysAcross: 20 } } }));
  });
  afterAll(() => server.stop?.());

  test('a table is filtered by an index, from either side', async () => {
    expect(await server.ids('shops', filter('sales', 'some', and(where('amount', 'gt', 53))))).toEqual([54, 55]);
    expect((await server.walk('shops', { ...filter('sales', 'exist'), ...by('id') }, 9)).forwards).toEqual(range(55));
  });

  test('an index is filtered by a table, from either side', async () => {
    expect(await server.ids('sales', filter('shop.open', 'eq', false))).toEqual([10, 20, 30, 40, 50]);
    const open = range(55).filter((id) => id % 10 > 0);
    expect(await server.walk('sales', { ...filter('shop.open', 'eq', true), ...by('id') }, 9)).toEqual(bothWays(open));
    expect(await server.ids('sales', filter('local_shop.id', 'lt', 6))).toEqual([2, 4]);
  });

  test("an index shows, sorts and groups by a table's values", async () => {
    const few = filter('id', 'gt', 52);
    expect(await server.rows('sales', { ...few, ...by('shop.name'), fields: ['id', 'shop.name'] })).toEqual([
      { id: 55, 'shop.name': 'Shop 145' },
      { id: 54, 'shop.name': 'Shop 146' },
      { id: 53, 'shop.name': 'Shop 147' },
      { id: 56, 'shop.name': null },
    ]);
    expect(await server.walk('sales', { ...few, ...by('shop.name') }, 3)).toEqual(bothWays([55, 54, 53, 56]));
    const chart = {
      ...few,
      group_by: [{ property: 'shop.city' }],
      measures: [{ function: 'sum', property: 'amount' }],
    };
    const { data } = (await server.api.post('/api/resources/sales/aggregate', chart)).body;
    expect(data.map(({ group, values }) => [...group, ...values])).toEqual([
      ['Lima', '108'],
      ['Oslo', '54'],
      [null, '1'],
    ]);
    expect((await server.ask('sales', by('shop.name'))).body.limit).toBe('keysAcross');
  });
}
