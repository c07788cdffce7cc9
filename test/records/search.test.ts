import { Budget } from '../../src/modules/features/finder/budget.js';
import { IBAN, startShop, TOKEN } from './shop.js';

let shop;
beforeAll(async () => {
  shop = await startShop({ jobs: false });
}, 60_000);
afterAll(() => shop.stop());

const search = async (api, text, more = {}) => (await api.post('/api/search', { text, ...more })).body;
const named = ({ data }) => data.map(({ resource, key }) => `${resource} ${key}`);
const COMPLETE = { more: [], unfinished: [], failed: [] };

test.each([
  ['zoe@example.com', 'customers 1', 'email'],
  ['ZOE@example.com', 'customers 1', 'email'],
  ['Zoé Martin <zoe@example.com>', 'customers 1', 'email'],
  ['mailto:zoe@example.com\u200b', 'customers 1', 'email'],
  ['bo@example.com', 'customers 2', 'email'],
  [IBAN, 'customers 1', 'iban'],
  ['IBAN: fr76 3000\u00a06000 0112 3456 7890 189', 'customers 1', 'iban'],
  ['DE89370400440532013000', 'customers 2', 'iban'],
  ['tx-900002', 'customers 2', 'tax_id'],
  [TOKEN.toUpperCase(), 'customers 1', 'uid'],
  ['#9007199254740993', 'orders 9007199254740993', null],
  ['a/b', 'tags a_2fb', null],
  ['2~50_25', 'order_tags 2~50_25', null],
  ['martin ZOE', 'customers 1', 'name'],
])('%s finds %s first', async (text, record, field) => {
  const found = await search(shop.api, text);
  expect([named(found)[0], found.data[0].field, found.meta]).toEqual([record, field, COMPLETE]);
});

test('an ID finds the records that have it, and not those that refer to them', async () => {
  expect(named(await search(shop.api, '2'))).toEqual(['customers 2', 'orders 2']);
});

test('a whole email that has been found is not looked for inside texts, though a part of it is', async () => {
  expect(named(await search(shop.api, 'zoe@example.com'))).toEqual(['customers 1']);
  expect(named(await search(shop.api, 'zoe@example'))).toEqual(['customers 1', 'orders 9007199254740993']);
});

test('names that start with the words come first, and a resource with more says so', async () => {
  expect(named(await search(shop.api, 'mar'))).toEqual([
    'customers 3',
    'customers 1',
    'customers 2',
    'orders 9007199254740993',
  ]);
  const many = await search(shop.api, 'parcel');
  expect([many.data.map(({ key }) => key), many.meta.more]).toEqual([['12', '11', '10', '9', '8'], ['orders']]);
});

test('indexed_only leaves out whatever would read a whole table', async () => {
  const quick = async (text) => named(await search(shop.api, text, { indexed_only: true }));
  expect([await quick('zoe@example.com'), await quick(IBAN), await quick('martin')]).toEqual([['customers 1'], [], []]);
});

test('a masked field is found by its whole value alone, and comes back masked', async () => {
  expect((await search(shop.clerk, 'FR76 3000 6000 0112 3456 7890 189')).data).toEqual([
    { resource: 'customers', key: '1', label: 'Zoé Martin', match: 'exact', field: 'iban', value: '•••• 0189' },
  ]);
  expect(named(await search(shop.api, IBAN.slice(0, -1)))).toEqual(['customers 1']);
  expect(named(await search(shop.clerk, IBAN.slice(0, -1)))).toEqual([]);
});

test.each([
  ['a hidden field', 'TX-900001'],
  ['a record outside the scope', 'cy@example.com'],
  ['a masked field outside the scope', 'NL91ABNA0417164300'],
  ['a closed resource', 'Fragile'],
])('what is only in %s is nowhere', async (_, text) => {
  expect((await search(shop.api, text)).data).toHaveLength(1);
  expect(await search(shop.clerk, text)).toEqual({ data: [], meta: COMPLETE });
});

test.each(['%%%', '___', '\\\\\\', `'); DROP TABLE orders; --`, '9'.repeat(40), '~', '#'])(
  '%s is only text',
  async (text) => {
    expect(await search(shop.api, text)).toEqual({ data: [], meta: COMPLETE });
  },
);

test('a text of invisible characters does not find empty fields', async () => {
  await shop.db.query(`INSERT INTO customers (id, email) VALUES (4, '')`);
  expect(await search(shop.api, '\u200b')).toEqual({ data: [], meta: COMPLETE });
});

test.each([[' '], ['x'.repeat(321)], ['a b c d e f g h i j k l m n o p q'], [null]])(
  'a bad text is refused (%#)',
  async (text) => {
    expect(await search(shop.api, text)).toMatchObject({ status: 400, pointer: '/text' });
  },
);

test('a search is logged with the records that it showed, and so is one that found nothing', async () => {
  const agent = await shop.as({ email: 'agent@example.com', role: 'clerk' });
  await search(agent, 'lamarque');
  await search(agent, 'nobody');
  expect(await shop.events(`actor = 'agent@example.com' AND action NOT LIKE 'auth.%'`)).toMatchObject([
    { action: 'search', details: { text: 'lamarque' } },
    { action: 'record.list', resource: 'customers', keys: ['2'], details: { query: { search: 'lamarque' } } },
    { action: 'search', details: { text: 'nobody' } },
  ]);
});

test('a table that does not answer in time is named, and the others are still searched', async () => {
  const blocker = await shop.db.pool.connect();
  try {
    await blocker.query('BEGIN; LOCK TABLE orders');
    const found = await search(shop.api, 'martin');
    expect([named(found), found.meta.unfinished]).toEqual([['customers 3', 'customers 1'], ['orders']]);
    expect(await shop.db.query(`SELECT FROM pg_locks WHERE NOT granted AND relation = 'orders'::regclass`)).toEqual([]);
  } finally {
    await blocker.query('ROLLBACK');
    blocker.release();
  }
});

describe('the budget', () => {
  const items = [1, 2, 3, 4, 5, 6];

  test('runs two pieces of work at a time, and hands back those that need longer', async () => {
    let [running, most] = [0, 0];
    const left = await new Budget(60_000).quickPass(items, async (item) => {
      most = Math.max(most, ++running);
      await new Promise(setImmediate);
      running--;
      return item % 3 !== 0;
    });
    expect([most, left]).toEqual([2, [3, 6]]);
  });

  test('starts nothing once its time is spent, or after a failure', async () => {
    const started = [];
    const fail = async (item) => {
      started.push(item);
      throw new Error('Gone');
    };
    expect(await new Budget(0).spend(items, fail)).toEqual(items);
    await expect(new Budget(60_000).spend(items, fail)).rejects.toThrow('Gone');
    expect(started).toEqual([1, 2]);
  });
});
