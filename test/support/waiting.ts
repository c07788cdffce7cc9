import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { PACE } from '../../src/modules/platform/jobs/pace.js';

/** For a file that waits for background work: its servers make their rounds five times as often, and are busier for it. */
export function hurryBackgroundWork() {
  PACE.factor = 0.2;
}

export async function until(condition) {
  for (const deadline = Date.now() + 40_000; !(await condition()); await sleep(25)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${condition}`);
  }
}

/** To its clients this is a restart: every connection is ended, and new ones are refused until `during` is done. */
export async function outage(db, during) {
  const server = new pg.Client({ connectionString: Object.assign(new URL(db.url), { pathname: '/postgres' }).href });
  await server.connect();
  try {
    await server.query(`ALTER DATABASE ${db.name} ALLOW_CONNECTIONS false`);
    await server.query('SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1', [db.name]);
    await during();
  } finally {
    await server.query(`ALTER DATABASE ${db.name} ALLOW_CONNECTIONS true`);
    await server.end();
  }
}
