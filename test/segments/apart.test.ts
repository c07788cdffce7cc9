import { startBackroom } from '../support/app.js';
import { is, segmentsOf, SHOP, SHOP_ROWS } from './kit.js';

let backroom;
let segments;

beforeAll(async () => {
  backroom = await startBackroom({ apart: true, sql: SHOP + SHOP_ROWS });
  segments = segmentsOf(backroom.api);
});
afterAll(() => backroom.stop());

async function stored(name) {
  const [{ members_table, built }] = await backroom.home.query('SELECT * FROM backroom.segments WHERE name = $1', [
    name,
  ]);
  return { built, rows: await backroom.home.query(`SELECT * FROM backroom.${members_table} ORDER BY k0`) };
}

test('a scheduled segment on a source apart is built at home', async () => {
  const sort = [{ property: 'customer.name' }];
  const made = await segments.make('big', 'orders', is('amount', 'gt', 100), { freshness: 'scheduled', sort });
  expect(made).toMatchObject({ state: 'ready', size: 2 });
  expect(await stored('big')).toMatchObject({
    built: { unordered: [], recollated: [] },
    rows: [
      { k0: '2', s0: 'Ada' },
      { k0: '3', s0: 'Bo' },
    ],
  });
});
