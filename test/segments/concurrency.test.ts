import { setTimeout as sleep } from 'node:timers/promises';
import { Faker, base } from '@faker-js/faker';
import { defineResource } from '../../src/index.js';
import { recordLog } from '../nest/recorded-log.js';
import { CASES, createHome, createSource, PUBLICATION, signIn, startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { until } from '../support/waiting.js';
import { all, any, is, segmentsOf, SHOP, startInstance } from './kit.js';

const SEED = 20_261;
const ROUNDS = 8;

const ROWS = `
  INSERT INTO regions SELECT n, 'r' || n, n % 2 = 0 FROM generate_series(1, 4) n;
  INSERT INTO customers SELECT n, 'c' || n % 7, n % 3 = 0, n % 4 + 1 FROM generate_series(1, 30) n;
  INSERT INTO orders (id, amount, customer_id) SELECT n, nullif(n * 37 % 200, 0), n % 30 + 1 FROM generate_series(1, 150) n;
  INSERT INTO tags VALUES (1, 'red'), (2, 'blue'), (3, 'red');
  INSERT INTO order_tags SELECT n, n % 3 + 1 FROM generate_series(1, 150, 2) n;`;

/** Each rule beside the same thing in SQL, written by hand. */
const RULES = [
  {
    name: 'spenders',
    resource: 'customers',
    filter: all(is('orders', 'some', all(is('amount', 'gt', 150))), is('region.risky', 'not_eq', true)),
    sort: { property: 'name' },
    sql: `SELECT c.id FROM customers c LEFT JOIN regions r ON r.id = c.region_id
          WHERE r.risky IS NOT TRUE AND c.id IN (SELECT customer_id FROM orders WHERE amount > 150) ORDER BY c.name, c.id`,
  },
  {
    name: 'review',
    resource: 'orders',
    filter: any(
      all(is('tags', 'none', all(is('name', 'eq', 'red'))), is('amount', 'gte', 120)),
      is('customer.vip', 'eq', true),
    ),
    sort: { property: 'amount', direction: 'desc' },
    sql: `SELECT o.id FROM orders o LEFT JOIN customers c ON c.id = o.customer_id
          WHERE c.vip OR (amount >= 120 AND o.id NOT IN (SELECT order_id FROM order_tags JOIN tags t ON t.id = tag_id WHERE t.name = 'red'))
          ORDER BY amount DESC, o.id DESC`,
  },
  {
    name: 'of-spenders',
    resource: 'orders',
    filter: is('customer', 'in_segment', 'spenders'),
    sort: { property: 'customer.region.name' },
    sql: `SELECT o.id FROM orders o JOIN customers c ON c.id = o.customer_id LEFT JOIN regions r ON r.id = c.region_id
          WHERE r.risky IS NOT TRUE AND EXISTS (SELECT FROM orders WHERE customer_id = c.id AND amount > 150) ORDER BY r.name, o.id`,
  },
];

function randomWrite(random) {
  const up = (max) => random.number.int({ min: 1, max });
  const [order, customer] = [up(200), up(36)];
  return random.helpers.arrayElement([
    `INSERT INTO orders (id, amount, customer_id) VALUES (${order}, ${up(200)}, ${customer}) ON CONFLICT (id) DO UPDATE SET amount = excluded.amount`,
    `UPDATE orders SET amount = nullif(${up(20) * 10}, 10) WHERE id = ${order}`,
    `UPDATE orders SET customer_id = ${customer} WHERE id = ${order}`,
    `UPDATE orders SET id = ${up(200)} WHERE id = ${order}`,
    `DELETE FROM orders WHERE id = ${order}`,
    `INSERT INTO customers VALUES (${customer}, 'c${up(7)}', false, ${up(4)}) ON CONFLICT (id) DO UPDATE SET name = excluded.name, region_id = excluded.region_id`,
    `UPDATE customers SET vip = NOT vip WHERE id = ${customer}`,
    `UPDATE customers SET id = ${up(36)} WHERE id = ${customer}`,
    `DELETE FROM customers WHERE id = ${up(200)}`,
    `UPDATE regions SET risky = NOT risky, name = 'r${up(9)}' WHERE id = ${up(16)}`,
    `INSERT INTO order_tags VALUES (${order}, ${up(3)})`,
    `UPDATE order_tags SET order_id = ${up(200)} WHERE order_id = ${order}`,
    `UPDATE tags SET name = CASE name WHEN 'red' THEN 'blue' ELSE 'red' END WHERE id = ${up(20)}`,
  ]);
}

/** Transactions of random length, so that they commit in another order than they began. Gives how many committed. */
async function write(db, tables, seed) {
  const random = new Faker({ locale: base, seed });
  const pick = () => {
    const statement = randomWrite(random);
    return tables.includes(/^(?:INSERT INTO|UPDATE|DELETE FROM) (\w+)/.exec(statement)[1]) ? statement : pick();
  };
  const client = await db.pool.connect();
  let committed = 0;
  for (let count = 0; count < 15; count++) {
    const statements = random.helpers.multiple(pick, { count: { min: 1, max: 4 } });
    const [pause, end] = [random.number.int(40), random.number.int(4) === 0 ? 'ROLLBACK' : 'COMMIT'];
    try {
      await client.query(`BEGIN; SET LOCAL lock_timeout = '100ms'; ${statements.join('; ')}`);
      await sleep(pause);
      await client.query(end);
      if (end === 'COMMIT') committed++;
    } catch (error) {
      // The writers collide with the schema's constraints and with each other. Nothing else may stop them.
      if (!['23503', '23505', '55P03', '40P01'].includes(error.code)) throw error;
      await client.query('ROLLBACK');
    }
  }
  client.release();
  return committed;
}

const [PEOPLE, SALES] = [
  ['regions', 'customers'],
  ['orders', 'tags', 'order_tags'],
];

/** Each layout makes its databases. `parts` says which tables each holds, and `truth` runs SQL on all of them. */
async function inOneSource(make, apart) {
  const db = await make((apart ? createSource : createDatabase)(SHOP + ROWS));
  const home = apart ? await make(createHome()) : undefined;
  const options = home && { homeUrl: home.url, publication: PUBLICATION };
  return { db, home, options, prefix: '', parts: [[db, [...PEOPLE, ...SALES]]], truth: db.query };
}

/** Customers are in the home's database, where triggers follow them, and orders in a source apart. */
async function inTwoDatabases(make) {
  const without = (tables) => `${SHOP} ${ROWS} DROP TABLE ${tables.join()} CASCADE`;
  const db = await make(createDatabase(without(SALES)));
  const sales = await make(createSource(without(PEOPLE)));
  const definitions = {
    customers: { relations: { orders: { kind: 'many', target: 'sales:orders', on: { id: 'customer_id' } } } },
    'sales:orders': { relations: { customer: { kind: 'one', target: 'customers', on: { customer_id: 'id' } } } },
  };
  const options = {
    sources: { sales: { url: sales.url, publication: PUBLICATION } },
    resources: Object.entries<any>(definitions).map(([table, definition]) => defineResource(table, definition)),
    // So that builds walk the rows in batches.
    limits: { keysAcross: 5 },
  };
  const truth = async (statement) => {
    const copies = [];
    for (const [table, columns] of [
      ['regions', 'id int, name text, risky boolean'],
      ['customers', 'id int, name text, vip boolean, region_id int'],
    ]) {
      const rows = JSON.stringify(await db.query(`TABLE ${table}`));
      copies.push(`${table} AS (SELECT * FROM json_to_recordset('${rows}') copied(${columns}))`);
    }
    return sales.query(`WITH ${copies.join()} ${statement}`);
  };
  const parts = [
    [db, PEOPLE],
    [sales, SALES],
  ];
  return { db, home: undefined, options, prefix: 'sales:', parts, truth };
}

const LAYOUTS = [
  ...CASES.map(({ name, apart }) => ({ name, lay: (make) => inOneSource(make, apart) })),
  { name: 'across two databases', lay: inTwoDatabases },
];
const TITLE = `live segments stay exact under outside writers and two instances, one of them killed (seed ${SEED})`;

test.each(LAYOUTS)(
  `$name, ${TITLE}`,
  async ({ lay }) => {
    recordLog();
    const made = [];
    const { db, home, options, prefix, parts, truth }: any = await lay(
      async (making) => made[made.push(await making) - 1],
    );
    const first = await startBackroom({
      database: db,
      home,
      options: { ...options, secret: 'the same on every instance' },
    });
    let second = await startInstance(db, options);
    try {
      const survivor = segmentsOf(first.api);
      for (const { name, resource, filter, sort } of RULES) {
        await survivor.make(name, SALES.includes(resource) ? prefix + resource : resource, filter, {
          sort,
          freshness: 'live',
        });
        await until(async () => (await survivor.show(name)).state === 'ready');
      }
      let other = segmentsOf(await signIn(second.url));
      const random = new Faker({ locale: base, seed: SEED });
      const distinct = new Set();
      let committed = 0;

      for (let round = 0; round < ROUNDS; round++) {
        const kill = round === 3;
        // The last rounds ask for no rebuild, so that nothing can cover up a lost change.
        const refreshes = round < ROUNDS - 3;
        let busy = true;
        const use = async (segments) => {
          while (busy) {
            const { name } = random.helpers.arrayElement(RULES);
            await (refreshes && random.number.int(kill ? 2 : 15) === 0
              ? segments.refresh(name, false)
              : segments.list(name));
          }
        };
        const users = Promise.all([
          use(survivor),
          use(other).catch((error) => (kill ? undefined : Promise.reject(error))),
        ]);
        const writers = Promise.all(
          [0, 1, 2, 3].map((writer) => {
            const [database, tables] = parts[writer % parts.length];
            return write(database, tables, SEED + round * 4 + writer);
          }),
        );
        if (kill) await sleep(150).then(second.kill);
        committed += (await writers).reduce((sum, count) => sum + count);
        busy = false;
        await users;
        if (kill) {
          second = await startInstance(db, options);
          other = segmentsOf(await signIn(second.url));
        }

        for (const { name, sql } of RULES) {
          const expected = (await truth(sql)).map(({ id }) => String(id));
          distinct.add(expected.join());
          for (const segments of [survivor, other]) {
            let answer;
            await until(async () => (answer = await segments.list(name, { fields: [] })).meta.segment.fresh);
            expect({ round, name, keys: answer.data.map(({ key }) => key) }).toEqual({ round, name, keys: expected });
            const { state, size, drift } = await segments.show(name);
            expect({ round, name, state, size, drift: drift ?? 0 }).toEqual({
              round,
              name,
              state: 'ready',
              size: expected.length,
              drift: 0,
            });
          }
        }
      }
      expect(committed).toBeGreaterThan(100);
      expect(distinct.size).toBeGreaterThan(ROUNDS * 2);
    } finally {
      await second.kill();
      await first.stop();
      await Promise.all(made.map((one) => one.drop()));
    }
  },
  180_000,
);
