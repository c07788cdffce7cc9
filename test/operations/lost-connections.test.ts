import pg from 'pg';
import { surviveLostConnections } from '../../src/modules/platform/database/lost-connections.js';
import { recordLog } from '../nest/recorded-log.js';
import { createDatabase } from '../support/database.js';
import { proxyTo } from '../support/tcp-proxy.js';

test.each([
  ['is a warning', false, [expect.stringContaining('An idle connection to the source was lost')]],
  ['is none once the pool has ended', true, []],
])('an idle connection that the server ends %s', async (_, ended, expected) => {
  const [log, db] = [recordLog(), await createDatabase('')];
  const proxy = await proxyTo(db.url);
  const pool = surviveLostConnections(new pg.Pool({ connectionString: proxy.url }), 'the source');
  try {
    const [{ pid }] = (await pool.query('SELECT pg_backend_pid() AS pid')).rows;
    const lost = new Promise((resolve) => pool.once('error', resolve));
    // The server is stopped before it has heard that the client is leaving.
    proxy.freeze();
    await db.query('SELECT pg_terminate_backend($1, 5000)', [pid]);
    if (ended) await pool.end();
    proxy.restore();
    await lost;
    expect(log.lines).toEqual(expected);
  } finally {
    await proxy.close();
    await db.drop();
  }
});
