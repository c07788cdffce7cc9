import { ALWAYS } from '../../src/catalog/resolve/predicate.js';
import { Sources } from '../../src/db/source.js';
import { CatalogService } from '../../src/modules/core/catalog/catalog.service.js';
import { sendMembers } from '../../src/stores/postgres/members/send-members.js';
import { SIZES } from '../../src/stores/postgres/members/sizes.js';
import { countUpTo } from '../../src/stores/postgres/postgres-store.js';
import { all, is, segmentsOf } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';

hurryBackgroundWork();

const SQL = `
  CREATE TABLE shops (id integer PRIMARY KEY, country text);
  INSERT INTO shops VALUES (0, 'FR'), (1, 'DE'), (2, 'IT');
  CREATE TABLE sales (
    id integer PRIMARY KEY, shop_id integer REFERENCES shops, serial integer UNIQUE, digit integer, word text, body text);
  INSERT INTO sales SELECT n, n % 3, -n, n % 10, (ARRAY['a', 'B', 'c', 'D'])[n % 4 + 1] FROM generate_series(1, 12000) n;
  ANALYZE`;

const scope = all(is('shop.country', 'eq', 'FR'));
const options = {
  // The members of a segment itself do not count towards `keysAcross`.
  limits: { keysAcross: 10, pageBytes: 100_000 },
  roles: [{ name: 'french', permissions: { sales: { can: ['read'], scope }, shops: { can: ['read'] } } }],
};
const EARLY = is('id', 'lte', 9000);

let backroom, admin, french, sources;

beforeAll(async () => {
  backroom = await startBackroom({ apart: true, sql: SQL, options });
  sources = backroom.app.get(Sources);
  admin = segmentsOf(backroom.api);
  french = segmentsOf(await backroom.as({ email: 'fr@example.com', role: 'french' }));
  await admin.make('early', 'sales', EARLY, { freshness: 'scheduled' });
}, 120_000);
afterAll(() => backroom?.stop());
afterEach(() => jest.restoreAllMocks());

/** The database that each of the reader's round trips went to, in order. `before` may interfere with them. */
async function tripsOf(read, before?) {
  const trips = [];
  for (const [side, database] of [
    ['home', sources.home],
    ['source', sources.main],
  ]) {
    const send = database.readText.bind(database);
    jest.spyOn(database, 'readText').mockImplementation(async (execution, statement, ...rest) => {
      if (execution.tags.request) {
        trips.push(statement.parts[0].startsWith('EXPLAIN') ? 'estimate' : side);
        await before?.(trips);
      }
      return send(execution, statement, ...rest);
    });
  }
  const answer = await read();
  jest.restoreAllMocks();
  return [answer, trips.join(' ')];
}

const three = (query = {}) => ({ pagination: { per_page: 3 }, ...query });
const where = (...conditions) => ({ filter_group: all(...conditions) });
const post = (route, body) => backroom.api.post(`/api/resources/sales/${route}`, { segment: 'early', ...body });

describe('round trips', () => {
  test('a page in a carried order takes one to each database, from a cursor too', async () => {
    const [{ meta }, trips] = await tripsOf(() => admin.list('early', three()));
    expect(trips).toBe('home source');
    const pagination = { per_page: 3, cursor: meta.next_cursor };
    expect(await tripsOf(() => admin.keys('early', { pagination }))).toEqual([['4', '5', '6'], 'home source']);
  });

  test('so does a page under a filter that many members pass', async () => {
    const read = () => admin.keys('early', three(where(is('digit', 'eq', 7))));
    expect(await tripsOf(read)).toEqual([['7', '17', '27'], 'home source']);
  });

  test('a selective filter is asked of the source first, in place of a walk through every member', async () => {
    const selective = where(is('serial', 'eq', -8999, -9001));
    expect(await tripsOf(() => admin.keys('early', three(selective)))).toEqual([
      ['8999'],
      'home source home source estimate estimate source home source',
    ]);
    expect(await tripsOf(() => admin.count('early', selective))).toEqual([
      { count: 1, accuracy: 'exact' },
      'home estimate estimate source home source',
    ]);
  });

  test('a filter that most rows pass is not', async () => {
    expect(await tripsOf(() => admin.count('early', where(is('digit', 'gt', 0))))).toEqual([
      { count: 8100, accuracy: 'exact' },
      'home estimate estimate home source',
    ]);
  });

  test("another sort follows the source's index", async () => {
    const read = () => admin.keys('early', three({ sort: { property: 'serial', direction: 'desc' } }));
    expect(await tripsOf(read)).toEqual([['1', '2', '3'], 'home estimate estimate source home source']);
  });

  test('a scope that is not carried is tested by the source, on the way', async () => {
    expect(await tripsOf(() => french.keys('early', three()))).toEqual([['3', '6', '9'], 'home source']);
  });

  test('under a carried scope, a live segment takes two for any page, and is counted at home alone', async () => {
    await admin.make('current', 'sales', EARLY, { freshness: 'live' });
    const carried = `SELECT FROM backroom.segments WHERE name = 'current' AND built::text LIKE '%shop.country%'`;
    await until(async () => (await backroom.home.query(carried)).length > 0);
    await until(async () => (await french.list('current', three())).meta.segment.fresh);
    expect(await tripsOf(() => french.keys('current', three()))).toEqual([['3', '6', '9'], 'home source']);
    const last = { pagination: { per_page: 3, page: 1000 } };
    expect(await tripsOf(() => french.keys('current', last))).toEqual([['8994', '8997', '9000'], 'home source']);
    expect(await tripsOf(() => french.count('current'))).toEqual([{ count: 3000, accuracy: 'exact' }, 'home']);
  }, 120_000);
});

test('a segment that is only a condition may be of any size too', async () => {
  await admin.make('odd', 'sales', is('digit', 'eq', 1, 3, 5, 7, 9), { freshness: 'scheduled' });
  const both = where(is('$self', 'in_segment', 'early'), is('$self', 'not_in_segment', 'odd'));
  expect((await post('count', { segment: undefined, ...both })).body).toEqual({ count: 4500, accuracy: 'exact' });
});

test("a record's segments are found at home", async () => {
  const names = async (key) =>
    (await backroom.api.get(`/api/resources/sales/records/${key}/segments`)).body.data.map(({ name }) => name);
  expect(await names(9000)).toContain('early');
  expect(await names(9001)).not.toContain('early');
});

test('members that were sent in several chunks are gone from the connection afterwards', async () => {
  jest.replaceProperty(SIZES, 'chunk', 2000);
  const { body } = await post('aggregate', { measures: [{ function: 'sum', property: 'id' }] });
  expect(body.data[0].values).toEqual([String((9000 * 9001) / 2)]);
  const { pool } = sources.main;
  const clients = await Promise.all(Array.from({ length: pool.totalCount }, () => pool.connect()));
  const left = await Promise.all(
    clients.map((client) =>
      client.query(`SELECT current_setting('backroom.members_0', true) AS keys`).finally(() => client.release()),
    ),
  );
  expect(left.map(({ rows }) => rows[0].keys).filter((keys) => keys !== null)).toEqual(['']);
});

test('one transaction can be sent two large sets, and read the first afterwards', async () => {
  jest.replaceProperty(SIZES, 'chunk', 2000);
  const resource = backroom.app.get(CatalogService).current.resources.get('sales');
  await admin.make('late', 'sales', is('id', 'gt', 9000), { freshness: 'scheduled' });
  const execution = { timeoutMs: 15_000, tags: {} };
  const counts = await sources.main.transaction('READ ONLY', execution, async (session) => {
    const sent = [];
    for (const segment of ['early', 'late']) {
      const [{ name }] = await backroom.home.query(
        'SELECT members_table AS name FROM backroom.segments WHERE name = $1',
        [segment],
      );
      const members = { segment, table: { schema: 'backroom', name }, carries: [] };
      sent.push(await sendMembers(sources, { ...session }, { resource, where: ALWAYS, members }, execution));
    }
    return [await countUpTo(session, sent[0]), await countUpTo(session, sent[1])];
  });
  expect(counts).toEqual([9000, 3000]);
});

test('a read starts again if a rebuild replaces the member table between two of its steps', async () => {
  jest.replaceProperty(SIZES, 'memberCost', 0);
  const [keys] = await tripsOf(
    () => admin.keys('early', three(where(is('id', 'gt', 8000)))),
    async (trips) => void (trips.length === 2 && (await admin.refresh('early'))),
  );
  expect(keys).toEqual(['8001', '8002', '8003']);
});

test('the budget in bytes is for the whole page, however many steps fill it', async () => {
  await backroom.db.query(`UPDATE sales SET body = repeat('x', 60000) WHERE id IN (10, 1000)`);
  jest.replaceProperty(SIZES, 'memberCost', 0);
  const { body } = await post('query', { ...three(where(is('body', 'exist'))), fields: ['body'] });
  expect(body).toMatchObject({ code: 'limit_exceeded', limit: 'pageBytes', field: 'body' });
  await backroom.db.query('UPDATE sales SET body = NULL WHERE body IS NOT NULL');
});

test('text that the home would sort otherwise is sorted by the source', async () => {
  const sort = [{ property: 'word' }];
  await admin.make('words', 'sales', is('id', 'lte', 4), { freshness: 'scheduled', sort });
  const expected = (await backroom.db.query('SELECT id::text FROM sales WHERE id <= 4 ORDER BY word')).map(
    ({ id }) => id,
  );
  const [{ members_table }] = await backroom.home.query(`SELECT * FROM backroom.segments WHERE name = 'words'`);
  await backroom.home.query(`
    UPDATE backroom.${members_table} SET s0 = (9 - array_position('{${expected}}', k0))::text;
    UPDATE backroom.segments SET built = jsonb_set(built, '{unordered}', '["s0"]') WHERE name = 'words'`);
  // Any change of a definition makes every instance read them all again.
  await admin.refresh('early');
  expect(await admin.keys('words')).toEqual(expected);
});

test('a cursor with a value of the wrong type is refused', async () => {
  const { meta } = await admin.list('early', three());
  const cursor = { ...JSON.parse(Buffer.from(meta.next_cursor, 'base64url').toString()), position: ['three'] };
  const pagination = { cursor: Buffer.from(JSON.stringify(cursor)).toString('base64url') };
  expect((await post('query', { pagination })).body.code).toBe('invalid_cursor');
});

test.each(['list', 'count'])("explaining a %s shows the source's statement", async (kind) => {
  const query = { segment: 'early', ...where(is('digit', 'eq', 7)) };
  const { body } = await backroom.api.post('/api/insights/explain', { resource: 'sales', query, kind });
  expect(body).toMatchObject({ analyzed: true, sql: expect.stringContaining('unnest') });
  expect(body.notes).toEqual([expect.stringContaining('are at home')]);
});
