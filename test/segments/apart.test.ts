import { Home } from '../../src/db/home.js';
import { defineResource, where } from '../../src/index.js';
import { Tracer } from '../../src/segments/apart/trace.js';
import { storedSetOf } from '../../src/segments/planning/assessment.js';
import { Segments } from '../../src/segments/segments.js';
import { recordLog } from '../nest/recorded-log.js';
import { createHome, createSource, PUBLICATION, startBackroom } from '../support/app.js';
import { proxyTo } from '../support/tcp-proxy.js';
import { until } from '../support/waiting.js';
import { byHand } from './by-hand.js';
import { all, any, is } from './kit.js';

const MAIN = `
  CREATE TYPE tier AS ENUM ('gold', 'silver', 'bronze');
  CREATE TABLE customers (id int PRIMARY KEY, name text COLLATE "und-x-icu", tier tier, joined timestamptz);
  CREATE TABLE words (id text PRIMARY KEY, plain text COLLATE "C", owner regclass);`;
const MAIN_ROWS = `
  DELETE FROM customers; DELETE FROM words;
  INSERT INTO customers VALUES (1, 'ada', 'bronze', '2020-01-01'), (2, 'Bo', 'gold', '2019-01-01'), (3, 'cy', 'silver', NULL);
  INSERT INTO words VALUES ('a', 'b', 'words'), ('B', 'C', 'customers');`;
const SUPPORT = `
  CREATE TABLE tickets (id bigint PRIMARY KEY, customer_id bigint, open boolean, due_at timestamptz, payout_id text);
  CREATE TABLE watchers (ticket_id bigint REFERENCES tickets, customer_id numeric, PRIMARY KEY (ticket_id, customer_id));`;
const SUPPORT_ROWS = `
  DELETE FROM watchers; DELETE FROM tickets;
  INSERT INTO tickets (id, customer_id, open, payout_id)
  VALUES (1, 1, true, 'p1'), (2, 2, true, 'p2'), (3, 3, true, NULL), (4, 2, false, NULL), (5, 5000000000, true, NULL);
  INSERT INTO watchers VALUES (1, 2.0), (4, 3);`;

let flagged = [];
const payouts = {
  key: ['id'],
  fields: { id: 'text', failed: 'boolean' },
  *rows() {
    yield* [
      { id: 'p1', failed: false },
      { id: 'p2', failed: true },
    ];
  },
};
const resources = [
  defineResource(payouts as any, { name: 'payouts' }),
  defineResource('customers', {
    relations: {
      tickets: { kind: 'many', target: 'support:tickets', on: { id: 'customer_id' } },
      watched: {
        kind: 'many',
        target: 'support:tickets',
        on: { id: 'customer_id' },
        through: { table: 'support:watchers', on: { ticket_id: 'id' } },
      },
    },
  }),
  defineResource('support:tickets', {
    relations: {
      customer: { kind: 'one', target: 'customers', on: { customer_id: 'id' } },
      payout: { kind: 'one', target: 'payouts', on: { payout_id: 'id' } },
    },
    segments: [
      { name: 'flagged', keys: async () => flagged, sort: { property: 'customer.name' } },
      // It keeps both feeds running from one test to the next.
      { name: 'followed', filter: where('customer', 'exist'), freshness: 'live' },
    ],
  }),
];
const TICKETS = 'support:tickets';
const OPEN = is('open', 'eq', true);
const SCHEDULED = { freshness: 'scheduled' };

let backroom, db, home, support, proxy, segments;

beforeAll(async () => {
  recordLog();
  support = await createSource(SUPPORT);
  proxy = await proxyTo(support.url);
  const sources = { support: { url: proxy.url, publication: PUBLICATION } };
  const options = { resources, sources, jobs: false, writable: true, limits: { keysAcross: 1000 } };
  backroom = await startBackroom({ apart: true, sql: MAIN, options });
  ({ db, home } = backroom);
  segments = byHand(backroom);
  await until(() => segments.maintain('followed'));
});
beforeEach(() => Promise.all([db.query(MAIN_ROWS), support.query(SUPPORT_ROWS)]));
afterEach(() => segments.removeAll());
afterAll(async () => {
  await backroom?.stop();
  await proxy?.close();
  await support?.drop();
});

const rowOf = async (name) => (await home.query('SELECT * FROM backroom.segments WHERE name = $1', [name]))[0];

/** The keys in the member table, in the home's own order of a column. */
async function stored(name, column = 'k0') {
  const rows = await home.query(`SELECT k0 FROM backroom.${(await rowOf(name)).members_table} ORDER BY ${column}, k0`);
  return rows.map(({ k0 }) => k0).join(' ');
}

/** Runs each statement on its database, and gives the members after it. */
async function after(name, ...steps) {
  const seen = [];
  for (const [database, statement] of steps) {
    await database.query(statement);
    seen.push(await segments.members(name));
  }
  return seen;
}

describe('a member table apart', () => {
  test("sorts text in its source's collation", async () => {
    await segments.live('icu', 'customers', all(), { ...SCHEDULED, sort: { property: 'name' } });
    await segments.live('bytes', 'words', all(), { ...SCHEDULED, sort: { property: 'plain' } });
    expect([await stored('icu', 's0'), await stored('bytes', 's0')]).toEqual(['1 2 3', 'B a']);
    expect((await rowOf('icu')).built).toMatchObject({ unordered: [], recollated: [] });
  });

  test('is not sorted by at home if the home lacks the collation, or cannot hold the value', async () => {
    await home.query(
      `ALTER COLLATION "und-x-icu" SET SCHEMA public; DELETE FROM pg_collation WHERE collname = 'unicode'`,
    );
    try {
      await segments.live('icu', 'customers', all(), { ...SCHEDULED, sort: { property: 'name' } });
    } finally {
      await home.query(`ALTER COLLATION public."und-x-icu" SET SCHEMA pg_catalog`);
    }
    await segments.live('owned', 'words', all(), { ...SCHEDULED, sort: { property: 'owner' } });
    expect((await rowOf('icu')).built.unordered).toEqual(['s0']);
    expect((await rowOf('owned')).built.recollated).toEqual([0]);
    expect([await segments.members('icu'), await segments.members('owned')]).toEqual(['1 2 3', 'B a']);
  });

  test.each([
    ['customer.name', '1 2 3 5', `UPDATE customers SET name = 'Zoe' WHERE id = 1`, '2 3 1 5'],
    ['customer.tier', '2 3 1 5', `UPDATE customers SET tier = 'gold' WHERE id = 1`, '1 2 3 5'],
    ['customer.joined', '2 1 3 5', `UPDATE customers SET joined = '2018-01-01' WHERE id = 3`, '3 2 1 5'],
  ])('carries %s from another source', async (property, before, change, changed) => {
    await segments.live('open', TICKETS, OPEN, { sort: { property } });
    expect([await stored('open', 's0'), await segments.members('open')]).toEqual([before, before]);
    expect([...(await after('open', [db, change])), await stored('open', 's0')]).toEqual([changed, changed]);
  });

  test('is not needed for the audit log, whose rows are at home', async () => {
    await segments.live('made', 'backroom.audit_events', is('action', 'eq', 'segment.create'), SCHEDULED);
    expect((await segments.show('made')).size).toBeGreaterThan(0);
  });

  test('takes its keys from a function, less repeats and keys of no row', async () => {
    flagged = [3, ...Array.from({ length: 10_000 }, (_, index) => index + 100), 3, 1];
    await segments.maintain('flagged');
    expect([await stored('flagged'), await segments.members('flagged')]).toEqual(['1 3', '1 3']);
  });

  test("shows Backroom's own writes at once, though it is scheduled, and so does one built on it", async () => {
    await segments.live('gold', 'customers', is('tier', 'eq', 'gold'), SCHEDULED);
    await segments.live('theirs', TICKETS, all(OPEN, is('customer', 'in_segment', 'gold')), SCHEDULED);
    await db.query(`UPDATE customers SET tier = 'gold' WHERE id = 3`);
    expect((await backroom.api.patch('/api/resources/customers/records/1', { values: { tier: 'gold' } })).status).toBe(
      200,
    );
    expect([await segments.members('theirs'), await segments.members('gold')]).toEqual(['1 2', '1 2']);
  });
});

describe('a rule across databases', () => {
  test('follows changes on both sides, and in a join table', async () => {
    await segments.live('s', 'customers', all(is('watched', 'some', all(OPEN)), is('name', 'exist')));
    expect(await segments.members('s')).toBe('2');
    expect(
      await after(
        's',
        [support, `UPDATE tickets SET open = true WHERE id = 4`],
        [
          support,
          `UPDATE watchers SET customer_id = 1 WHERE ticket_id = 1; INSERT INTO watchers VALUES (1, 1.5), (1, 1e12)`,
        ],
        [db, `UPDATE customers SET name = NULL WHERE id = 3`],
        [support, `TRUNCATE watchers`],
      ),
    ).toEqual(['2 3', '1 3', '1', '']);
  });

  test('misses no row whose link moves while a change is traced', async () => {
    await segments.live('gold', TICKETS, is('customer.tier', 'eq', 'gold'));
    await db.query(`UPDATE customers SET tier = NULL WHERE id = 2`);
    const { ofChanges } = Tracer.prototype;
    jest.spyOn(Tracer.prototype, 'ofChanges').mockImplementationOnce(async function (...given) {
      await support.query(`UPDATE tickets SET customer_id = 1 WHERE id = 2`);
      return ofChanges.apply(this, given);
    });
    const { directories, synchronizer } = backroom.app.get(Segments);
    const directory = await directories.load();
    await synchronizer.settle(directory, storedSetOf(directory, directory.rows.get('gold')), {
      waitMs: 20_000,
      clockMs: 0,
    });
    expect(await stored('gold')).toBe('');
  });

  test('follows the clock in the other database', async () => {
    await support.query(`UPDATE tickets SET due_at = now() + interval '1 hour'`);
    await segments.live('late', 'customers', is('tickets', 'some', all(is('due_at', 'within', 'past'))));
    await support.query(`UPDATE tickets SET due_at = now() + interval '1 second' WHERE id = 3`);
    await segments.members('late');
    await until(async () => (await segments.members('late')) === '3');
  });

  test('is built past the limit of keys that a request may carry, on which a segment can be built in turn', async () => {
    await db.query(
      `INSERT INTO customers (id, tier) SELECT n, (ARRAY['gold', 'silver'])[n % 2 + 1]::tier FROM generate_series(11, 12010) n`,
    );
    await support.query(
      `INSERT INTO tickets (id, customer_id, open) SELECT n, n, n % 3 > 0 FROM generate_series(11, 12010) n`,
    );
    const rule = any(is('customer.tier', 'eq', 'gold'), is('id', 'eq', 1));
    await segments.live('gold', TICKETS, rule, SCHEDULED);
    await segments.live('open', TICKETS, all(OPEN, is('$self', 'in_segment', 'gold')), SCHEDULED);
    expect([(await segments.show('gold')).size, (await segments.show('open')).size]).toEqual([6003, 4002]);
  });

  test('counts as drift only what no logged change explains', async () => {
    await segments.live('gold', TICKETS, is('customer.tier', 'eq', 'gold'));
    await home.query(`INSERT INTO backroom.${(await rowOf('gold')).members_table} VALUES (5)`);
    await db.query(`UPDATE customers SET tier = 'gold' WHERE id = 1`);
    await segments.refresh('gold', false);
    await segments.upkeep.build('gold', new AbortController().signal);
    expect(await segments.show('gold')).toMatchObject({ drift: 1, size: 3 });
  });

  test('is rebuilt after a migration on the far side, with nobody reading', async () => {
    await segments.live('s', 'customers', is('tickets', 'some', all(is('open', 'eq', false))));
    await support.query(`ALTER TABLE tickets ALTER open TYPE boolean USING id <> 3`);
    await until(() => segments.maintain('s'));
    expect([await segments.members('s'), (await segments.show('s')).drift]).toEqual(['3', null]);
  });

  test('can be scheduled but not live if it reads another store', async () => {
    const failed = is('payout.failed', 'eq', true);
    await expect(segments.live('s', TICKETS, failed)).rejects.toThrow('`payouts` is in another store');
    await segments.live('s', TICKETS, failed, SCHEDULED);
    expect(await stored('s')).toBe('2');
  });
});

test('a source that is down fails no segment, holds up no other, and is caught up with afterwards', async () => {
  await segments.live('both', 'customers', is('tickets', 'some', all(OPEN)));
  await segments.live('gold', 'customers', is('tier', 'eq', 'gold'));
  const lagOf = async (name) =>
    (await backroom.app.get(Segments).health(backroom.app.get(Home))).find((one) => one.name === name).lag_seconds;
  expect(await lagOf('both')).toBe(0);
  proxy.refuse();
  try {
    await support.query(`UPDATE tickets SET open = false WHERE id = 1`);
    await db.query(`UPDATE customers SET tier = 'gold' WHERE id = 3`);
    expect(await segments.read('both')).toMatchObject({ fresh: false, keys: '1 2 3' });
    await until(async () => (await lagOf('both')) > 0);
    await segments.refresh('both', false);
    expect(await segments.maintain('both')).toBe(false);
    expect(await segments.show('both')).toMatchObject({
      state: 'ready',
      blocked_by: expect.stringContaining('`support`'),
    });
    await segments.refresh('gold', false);
    expect([await segments.maintain('gold'), await segments.members('gold')]).toEqual([true, '2 3']);
  } finally {
    proxy.restore();
  }
  await until(() => segments.maintain('both'));
  expect(await segments.members('both')).toBe('2 3');
});

test('a segment is rebuilt when its installation changes case', async () => {
  const database = await createHome();
  const options = { jobs: false };
  const before = await startBackroom({ database, sql: MAIN + MAIN_ROWS, options });
  await byHand(before).live('gold', 'customers', is('tier', 'eq', 'gold'), SCHEDULED);
  await before.stop();
  const moved = await startBackroom({
    home: database,
    sql: `${MAIN + MAIN_ROWS} UPDATE customers SET tier = 'gold'`,
    options,
  });
  try {
    expect(await byHand(moved).read('gold')).toMatchObject({ state: 'building', keys: '1 2 3' });
    expect(await byHand(moved).maintain('gold')).toBe(true);
  } finally {
    await moved.stop();
    await database.drop();
  }
});
