import { Source } from '../../src/db/source.js';
import { render } from '../../src/db/sql.js';
import { storedSetOf } from '../../src/segments/planning/assessment.js';
import { Segments } from '../../src/segments/segments.js';
import { recordLog } from '../nest/recorded-log.js';
import { startBackroom } from '../support/app.js';
import { byHand } from './by-hand.js';
import { is, SHOP, SHOP_ROWS } from './kit.js';

let backroom, db, segments;

beforeAll(async () => {
  recordLog();
  backroom = await startBackroom({ apart: false, sql: SHOP + SHOP_ROWS, options: { jobs: false } });
  db = backroom.db;
  segments = byHand(backroom);
});
afterAll(() => backroom.stop());
afterEach(async () => {
  jest.restoreAllMocks();
  await segments.removeAll();
  await db.query(`TRUNCATE regions, tags CASCADE; ${SHOP_ROWS}`);
});

/** One catch-up, with `write` committed after it has read the log and before it reads the rows. */
async function catchUpOvertakenBy(write) {
  const { transaction } = Source.prototype;
  let written;
  jest.spyOn(Source.prototype, 'transaction').mockImplementation(function (mode, execution, work) {
    return transaction.call(this, mode, execution, (session) => {
      const query = async (statement) => {
        const rows = await session.query(statement);
        if (render(statement).text.includes('AS upto')) await (written ??= db.query(write));
        return rows;
      };
      return work({ ...session, query });
    });
  });
  const { directories, synchronizer } = backroom.app.get(Segments);
  const directory = await directories.load();
  const stored = storedSetOf(directory, directory.rows.get('s'));
  const { caughtUp } = await synchronizer.settle(directory, stored, { waitMs: 20_000, clockMs: 0 });
  expect(written).toBeDefined();
  const rows = await db.query(`SELECT k0 FROM backroom.${stored.members.table.name} ORDER BY k0`);
  return { caughtUp, keys: rows.map(({ k0 }) => k0).join(' ') };
}

describe('a catch-up in one database misses no row that a change has affected', () => {
  beforeEach(async () => {
    await segments.live('s', 'orders', is('customer.region.risky', 'eq', true));
    expect(await segments.members('s')).toBe('3');
    await db.query('UPDATE regions SET risky = false');
  });

  test.each([
    ['the row itself moves away', 'UPDATE orders SET customer_id = 1 WHERE id = 3'],
    ['a row on the way moves', 'UPDATE customers SET region_id = 1 WHERE id = 2'],
    ['a row on the way is deleted', 'DELETE FROM customers WHERE id = 2'],
  ])('when %s meanwhile', async (_, write) => {
    expect(await catchUpOvertakenBy(write)).toEqual({ caughtUp: true, keys: '' });
  });

  test.each([
    ['is emptied', 'TRUNCATE customers CASCADE'],
    [
      'is flooded',
      `INSERT INTO customers (id) SELECT generate_series(100, 20000); UPDATE customers SET region_id = 1 WHERE id = 2`,
    ],
  ])('or says that it is behind, when a table on the way %s', async (_, write) => {
    expect((await catchUpOvertakenBy(write)).caughtUp).toBe(false);
    expect(await segments.members('s')).toBe('');
  });
});
