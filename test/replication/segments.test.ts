import { all, is, segmentsOf, SHOP, SHOP_ROWS } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { slotsOf } from './kit.js';

let backroom, db, segments;

beforeAll(async () => {
  hurryBackgroundWork();
  backroom = await startBackroom({ apart: true, sql: SHOP + SHOP_ROWS });
  [db, segments] = [backroom.db, segmentsOf(backroom.api)];
  await segments.make('spenders', 'customers', is('orders', 'some', all(is('amount', 'gt', 100))), {
    freshness: 'live',
  });
});
afterAll(() => backroom.stop());

/** The first answer that says that it is fresh. */
async function freshKeys() {
  let page;
  await until(async () => (page = await segments.list('spenders')).meta.segment.fresh);
  return page.data.map(({ key }) => key);
}

test('a live segment follows a child that moves or goes, with nothing made in the source', async () => {
  expect(await freshKeys()).toEqual(['1', '2']);
  await db.query('UPDATE orders SET customer_id = 3 WHERE id = 3');
  expect(await freshKeys()).toEqual(['1', '3']);
  await db.query('DELETE FROM orders WHERE id = 2');
  expect(await freshKeys()).toEqual(['3']);
  expect(await db.query('SELECT FROM pg_trigger WHERE NOT tgisinternal')).toEqual([]);
});

test('after a gap it says that it is not fresh, and rebuilds', async () => {
  const [{ active_pid }] = await slotsOf(db);
  const writer = await db.pool.connect();
  try {
    // While this is open, no new slot can be made.
    await writer.query('BEGIN; UPDATE orders SET amount = 500 WHERE id = 1');
    await db.query('SELECT pg_terminate_backend($1, 5000)', [active_pid]);
    expect((await segments.list('spenders')).meta.segment.fresh).toBe(false);
  } finally {
    await writer.query('COMMIT');
    writer.release();
  }
  expect(await freshKeys()).toEqual(['1', '3']);
});

test('the slot goes with the application', async () => {
  expect(await slotsOf(db)).toHaveLength(1);
  await backroom.app.close();
  expect(await slotsOf(db)).toEqual([]);
});
