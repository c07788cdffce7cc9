import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { defineResource, queryObject, where } from '../../src/index.js';
import { recordLog } from '../nest/recorded-log.js';
import { startBackroom } from '../support/app.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { all, any, begin, is, segmentsOf, SHOP, SHOP_ROWS, triggersIn, unlogged } from './kit.js';

hurryBackgroundWork();

const MORE = `
  CREATE TABLE remarks (id serial PRIMARY KEY, subject_type text, subject_id bigint, open boolean);
  CREATE TABLE events (id int, day date, kind text, PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
  CREATE TABLE events_2024 PARTITION OF events FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
  CREATE VIEW order_view AS SELECT * FROM orders;`;

const remarked = (more) =>
  queryObject({
    name: 'has an open remark',
    build: (qb, o) =>
      qb.innerJoin('remarks', 'r', `r.subject_type = 'order' AND r.subject_id = ${o}.id`).where('r.open'),
    ...more,
  });
const resources = [
  defineResource('orders', {
    computed: {
      doubled: { type: 'decimal', sql: (o) => `${o}.amount * 2`, dependsOn: [] },
      opaque: { type: 'integer', sql: () => '(SELECT count(*) FROM tags)' },
    },
    virtual: {
      care: { choices: { special: where('customer.vip', 'eq', true), usual: where('customer.vip', 'not_eq', true) } },
      remarked: {
        when: remarked({
          dependsOn: [{ table: 'remarks', on: { subject_id: 'id' }, columns: ['subject_type', 'open'] }],
        }),
      },
      undeclared: { when: remarked({}) },
      misdeclared: { when: remarked({ dependsOn: [{ table: 'remarks', on: { subjectid: 'id' } }] }) },
    },
  }),
  defineResource('order_view', { key: ['id'] }),
];

let backroom, api, db, segments;
const live = (name, resource, filter, more = {}) =>
  segments.make(name, resource, filter, { freshness: 'live', ...more });
const logged = async () => Number((await backroom.home.query(`SELECT count(*) FROM backroom.changes`))[0].count);
const businessTriggers = async () => (await triggersIn(db)).filter((table) => !table.startsWith('backroom.'));

/** The members, from a read that says it is fresh. A busy machine may pass the 250 ms, and a read may then say so. */
async function members(name) {
  let answer;
  await until(async () => (answer = await segments.list(name, { fields: [] })).meta.segment.fresh);
  expect(answer.meta.segment.state).toBe('ready');
  expect((await segments.count(name)).count).toBe(answer.data.length);
  return answer.data.map(({ key }) => key).join(' ');
}

/** Runs each statement, and gives the members after it. */
async function after(name, ...statements) {
  const seen = [];
  for (const statement of statements) {
    await db.query(statement);
    seen.push(await members(name));
  }
  return seen;
}

beforeAll(async () => {
  recordLog();
  backroom = await startBackroom({ sql: SHOP + SHOP_ROWS + MORE, options: { resources } });
  ({ api, db } = backroom);
  segments = segmentsOf(api);
});
afterAll(() => backroom.stop());
afterEach(async () => {
  await segments.removeAll();
  await db.query(`TRUNCATE regions, tags, remarks, events CASCADE; ${SHOP_ROWS}`);
});

describe('a read reflects', () => {
  test('inserts, updates and deletes, in the members and their order', async () => {
    await live('big', 'orders', is('amount', 'gte', 100), { sort: { property: 'amount' } });
    expect(
      await after(
        'big',
        `INSERT INTO orders (id, amount) VALUES (5, 250), (6, 1)`,
        `UPDATE orders SET amount = 999 WHERE id IN (1, 2)`,
        `UPDATE orders SET amount = NULL WHERE id = 3`,
        `DELETE FROM orders WHERE id = 1`,
      ),
    ).toEqual(['2 5 3', '5 3 1 2', '5 1 2', '5 2']);
  });

  test('changes along a path, and to a sort that follows one', async () => {
    await live('risky', 'orders', is('customer.region.risky', 'eq', true), { sort: { property: 'customer.name' } });
    expect(
      await after(
        'risky',
        `UPDATE regions SET risky = true WHERE id = 1`,
        `UPDATE customers SET name = 'Zed' WHERE id = 1`,
        `UPDATE customers SET region_id = NULL WHERE id = 2`,
        `DELETE FROM regions WHERE id = 1`,
      ),
    ).toEqual(['1 2 3', '3 1 2', '1 2', '']);
  });

  test('a child that moves, in both its parents', async () => {
    await live('spenders', 'customers', is('orders', 'some', all(is('amount', 'gt', 250))));
    await live('idle', 'customers', is('orders', 'none', all()));
    expect(await after('spenders', `UPDATE orders SET customer_id = 3 WHERE id = 3`)).toEqual(['3']);
    expect(await members('idle')).toBe('2');
  });

  test('a key that changes, and the cascades that follow', async () => {
    await live('red', 'orders', any(is('tags', 'some', all(is('name', 'eq', 'red'))), is('customer.name', 'eq', 'Bo')));
    expect(
      await after(
        'red',
        `UPDATE orders SET id = 9007199254740993 WHERE id = 1`,
        `UPDATE customers SET id = 20 WHERE id = 2`,
        `UPDATE tags SET name = CASE name WHEN 'red' THEN 'blue' ELSE 'red' END`,
        `DELETE FROM customers WHERE id = 20`,
        `DELETE FROM tags WHERE name = 'red'`,
      ),
    ).toEqual(['3 9007199254740993', '3 9007199254740993', '2 3', '2', '']);
  });

  test('what virtual properties, computed fields and declared query objects read', async () => {
    await live(
      'watched',
      'orders',
      any(is('care', 'eq', 'special'), is('doubled', 'eq', 14), is('remarked', 'eq', true)),
    );
    expect(
      await after(
        'watched',
        `UPDATE customers SET vip = false`,
        `UPDATE orders SET amount = 7 WHERE id = 4`,
        `INSERT INTO remarks (subject_type, subject_id, open) VALUES ('order', 3, true), ('customer', 2, true)`,
        `UPDATE remarks SET subject_type = 'order', open = subject_id = 2`,
      ),
    ).toEqual(['', '4', '3 4', '2 4']);
  });

  test('another live segment that the rule names, and each rebuild of a scheduled one', async () => {
    await live('vips', 'customers', is('vip', 'eq', true));
    await segments.make('big', 'orders', is('amount', 'gte', 100));
    await live('both', 'orders', all(is('customer', 'in_segment', 'vips'), is('$self', 'in_segment', 'big')));
    expect(await after('both', `UPDATE customers SET vip = true`, `UPDATE orders SET amount = 100`)).toEqual([
      '2 3',
      '2 3',
    ]);
    await segments.refresh('big');
    expect(await members('both')).toBe('1 2 3');
    await api.patch('/api/segments/vips', { filter_group: all(is('name', 'eq', 'Bo')) });
    expect(await segments.keys('both')).toEqual(['3']);
  });

  test('upserts, COPY and TRUNCATE, and MERGE where the server has it', async () => {
    await live('big', 'orders', is('amount', 'gte', 100));
    const upsert = `INSERT INTO orders (id, amount) VALUES (1, 100), (7, 100) ON CONFLICT (id) DO UPDATE SET amount = excluded.amount`;
    const [{ merges }] = await db.query(`SELECT current_setting('server_version_num')::int >= 150000 AS merges`);
    const merge = `MERGE INTO orders USING (VALUES (2)) v(id) ON orders.id = v.id WHEN MATCHED THEN DELETE`;
    expect(await after('big', upsert, merges ? merge : `DELETE FROM orders WHERE id = 2`)).toEqual([
      '1 2 3 7',
      '1 3 7',
    ]);

    const client = await db.pool.connect();
    await pipeline(Readable.from(['8\t800\n9\t9\n']), client.query(copyFrom('COPY orders (id, amount) FROM STDIN')));
    client.release();
    expect(await members('big')).toBe('1 3 7 8');
    expect(await after('big', `TRUNCATE customers CASCADE; INSERT INTO orders (id, amount) VALUES (10, 100)`)).toEqual([
      '10',
    ]);
  });

  test('writes made straight to a partition, even a new one', async () => {
    await live('alarms', 'events', is('kind', 'eq', 'alarm'));
    expect(
      await after(
        'alarms',
        `INSERT INTO events_2024 VALUES (1, '2024-05-01', 'alarm')`,
        `CREATE TABLE events_2025 PARTITION OF events FOR VALUES FROM ('2025-01-01') TO ('2026-01-01');
         INSERT INTO events_2025 VALUES (2, '2025-05-01', 'alarm')`,
        `UPDATE events SET day = '2025-06-01' WHERE id = 1`,
        `INSERT INTO events VALUES (3, '2024-01-01', 'alarm')`,
        `TRUNCATE events_2024`,
      ),
    ).toEqual([
      '1~2024-05-01',
      '1~2024-05-01 2~2025-05-01',
      '1~2025-06-01 2~2025-05-01',
      '1~2025-06-01 2~2025-05-01 3~2024-01-01',
      '1~2025-06-01 2~2025-05-01',
    ]);
  });

  test('a partition that is attached with its rows, or dropped', async () => {
    await live('alarms', 'events', is('kind', 'eq', 'alarm'));
    const attach = `
      CREATE TABLE events_old (kind text, day date NOT NULL, id int NOT NULL);
      INSERT INTO events_old VALUES ('alarm', '2020-01-01', 1);
      ALTER TABLE events ATTACH PARTITION events_old FOR VALUES FROM (MINVALUE) TO ('2024-01-01')`;
    expect(await after('alarms', attach, `DROP TABLE events_old`)).toEqual(['1~2020-01-01', '']);
  });

  test('a transaction that commits after a later one, and not one that rolls back', async () => {
    await live('big', 'orders', is('amount', 'gte', 100));
    const early = await begin(db, `UPDATE orders SET amount = 100 WHERE id = 1`);
    const doomed = await begin(db, `DELETE FROM orders WHERE id = 2`);
    expect(await after('big', `UPDATE orders SET amount = 100 WHERE id = 4`)).toEqual(['2 3 4']);
    await until(async () => (await logged()) === 0);
    await segments.refresh('big');
    await early.commit();
    await doomed.rollback();
    expect(await members('big')).toBe('1 2 3 4');
  });

  test('the clock, with no write at all', async () => {
    await db.query(
      `UPDATE orders SET due_at = now() + CASE id WHEN 1 THEN interval '-1 day' WHEN 2 THEN interval '4 s' ELSE interval '1 day' END`,
    );
    await live('late', 'orders', is('due_at', 'within', 'past'));
    await live('never-late', 'customers', is('orders', 'none', all(is('due_at', 'within', 'last_1_hours'))));
    await until(
      async () => (await db.query(`SELECT FROM orders WHERE id = 2 AND due_at < now() - interval '1.1 s'`)).length,
    );
    expect([await members('late'), await members('never-late')]).toEqual(['1 2', '2 3']);
  });
});

test('only the rows that a change affects are judged again', async () => {
  await live('big', 'orders', is('amount', 'gte', 100));
  // This write slips past the triggers, so it shows only if its row is judged for no reason.
  await db.query(unlogged(`UPDATE orders SET amount = 100 WHERE id = 1`));
  expect(
    await after('big', `UPDATE orders SET amount = 100 WHERE id = 4`, `UPDATE orders SET note = 'unread'`),
  ).toEqual(['2 3 4', '2 3 4']);
});

test("a related row's change is judged only by the segments that read the changed column", async () => {
  await live('ada', 'orders', is('customer.name', 'eq', 'Ada'));
  await live('vip', 'orders', is('customer.vip', 'eq', true));
  await db.query(unlogged(`UPDATE customers SET name = 'Ada' WHERE id = 2`));
  await db.query(`UPDATE customers SET vip = true WHERE id = 2`);
  expect([await members('vip'), await members('ada')]).toEqual(['1 2 3', '1 2']);
  await db.query(`UPDATE customers SET vip = NULL, name = 'Di' WHERE id = 1`);
  expect([await members('vip'), await members('ada')]).toEqual(['3', '']);
});

test('the periodic check repairs what got past the triggers, and reports it', async () => {
  await live('big', 'orders', is('amount', 'gte', 100), { every_seconds: 1 });
  await db.query(`
    ${unlogged(`UPDATE orders SET amount = 1000 - amount * 4 WHERE id IN (1, 3)`)};
    UPDATE orders SET amount = 100 WHERE id = 4`);
  await until(async () => (await segments.show('big')).drift === 2);
  expect(await members('big')).toBe('1 2 4');
  await until(async () => (await segments.show('big')).drift === 0);
});

test('a trigger that someone drops is put back, and what it missed is made up', async () => {
  await live('big', 'orders', is('amount', 'gte', 100));
  const [{ tgname }] = await db.query(
    `SELECT tgname FROM pg_trigger WHERE tgrelid = 'orders'::regclass AND NOT tgisinternal ORDER BY 1`,
  );
  await db.query(`DROP TRIGGER ${tgname} ON orders; UPDATE orders SET amount = 100 WHERE id = 1`);
  await until(async () => (await db.query(`SELECT FROM pg_trigger WHERE tgname = $1`, [tgname])).length);
  expect(await after('big', `DELETE FROM orders WHERE id = 2`)).toEqual(['1 3']);
});

test('a read that cannot catch up in time answers at once, and says that it is not fresh', async () => {
  await live('big', 'orders', is('amount', 'gte', 100));
  const blocker = await begin(backroom.home, `SELECT FROM backroom.segments FOR UPDATE`);
  await db.query(`UPDATE orders SET amount = 100 WHERE id = 1`);
  const { data, meta } = await segments.list('big');
  const counted = await segments.count('big');
  await blocker.commit();
  expect(counted).toEqual({ count: 2, accuracy: 'estimate' });
  expect([data.map(({ key }) => key), meta.segment.fresh]).toEqual([['2', '3'], false]);
  expect(await members('big')).toBe('1 2 3');
});

test('a flood of changes ends exact, and the log is emptied', async () => {
  await live('round', 'orders', is('amount', 'eq', 0));
  await db.query(`INSERT INTO orders (id, amount) SELECT n, n % 50000 FROM generate_series(101, 110000) n`);
  expect(await members('round')).toBe('50000 100000');
  await until(async () => (await logged()) === 0);
});

test('triggers are shared, and the last segment that needs one takes it away', async () => {
  await live('vip', 'orders', is('customer.vip', 'eq', true));
  await live('big', 'orders', is('amount', 'gte', 100));
  expect(await businessTriggers()).toEqual(['customers', 'orders']);
  await api.delete('/api/segments/vip');
  await until(async () => (await businessTriggers()).join() === 'orders');
  expect(await after('big', `UPDATE orders SET amount = 100 WHERE id = 1`)).toEqual(['1 2 3']);
  await api.patch('/api/segments/big', { freshness: 'scheduled' });
  await until(async () => (await businessTriggers()).length === 0);
});

test.each([
  ['orders', is('undeclared', 'eq', true), 'the query object `has an open remark` does not say what it reads'],
  ['orders', is('opaque', 'eq', 1), 'the computed field `opaque` does not say what it reads'],
  ['orders', is('misdeclared', 'eq', true), '`public.remarks` has no column `subjectid`'],
  ['order_view', is('amount', 'exist'), '`order_view` is not a table'],
])('a rule on %s with %j cannot be live', async (resource, condition, cause) => {
  const { body } = await api.post('/api/segments', {
    name: 'new',
    resource,
    filter_group: all(condition),
    freshness: 'live',
  });
  expect(body).toMatchObject({ status: 422, code: 'cannot_be_live', detail: expect.stringContaining(cause) });
});
