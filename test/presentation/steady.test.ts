import { PACE } from '../../src/modules/platform/jobs/pace.js';
import { CASES, startBackroom } from '../support/app.js';
import { described } from './billing.js';

const fill = (from, to, reason) =>
  `INSERT INTO refunds SELECT n, ${reason}, 'Note ' || n, 'https://example.com/' || n FROM generate_series(${from}, ${to}) n`;
const refunds = (rows) => `
  CREATE TABLE refunds (id int PRIMARY KEY, reason text, note text, proof text);
  ${fill(1, rows, 'NULL')}; ANALYZE refunds`;
const columnsOn = async ({ api }) => (await described(api)).refunds.presentation.columns.toSorted();

/** Runs `work` on a second server that starts now, on the databases of the first. */
async function restarted({ db, home }, work) {
  const again = await startBackroom({ database: db, home });
  return work(again).finally(() => again.stop());
}

describe.each(CASES)('$name', ({ apart }) => {
  test('guesses outlast new statistics, a migration and a restart, and no value is kept for them', async () => {
    const backroom = await startBackroom({ sql: refunds(200), apart });
    try {
      expect(await columnsOn(backroom)).toEqual(['id', 'note', 'proof']);
      await backroom.db.query(
        `UPDATE refunds SET reason = 'Late ' || id, note = NULL; ALTER TABLE refunds ADD city text`,
      );
      expect(await columnsOn(backroom)).toEqual(['id', 'note', 'proof']);
      await backroom.db.query('ANALYZE refunds');
      expect(await restarted(backroom, columnsOn)).toEqual(['id', 'note', 'proof']);
      expect(JSON.stringify(await backroom.home.query('TABLE backroom.table_profiles'))).not.toMatch(
        /Note|Late|example/,
      );

      await backroom.home.query('DELETE FROM backroom.table_profiles');
      expect(await restarted(backroom, columnsOn)).toEqual(['id', 'proof', 'reason']);
    } finally {
      await backroom.stop();
    }
  });
});

test('a table that had few rows is looked at again once it has grown, with no restart', async () => {
  const backroom = await startBackroom({ sql: refunds(20) });
  try {
    jest.replaceProperty(PACE, 'factor', 0.0001);
    const grow = async (from, to) => {
      await backroom.db.query(`${fill(from, to, `'Late'  || n`)}; ANALYZE refunds`);
      await new Promise((resolve) => setTimeout(resolve, 50));
      return columnsOn(backroom);
    };
    expect(await grow(21, 150)).not.toContain('reason');
    expect(await grow(151, 400)).toContain('reason');
  } finally {
    await backroom.stop();
  }
});
