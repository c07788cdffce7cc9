import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { Home } from '../src/db/home.js';
import { AuditLog } from '../src/modules/core/audit/audit-log.js';
import { ChainKey } from '../src/modules/core/audit/chain-key.js';
import { EVENTS_PER_SEAL, sealEvents } from '../src/modules/features/audit/seal.js';
import { headOfChain } from '../src/modules/features/audit/seal-table.js';
import { inSnapshot, verifyLog } from '../src/modules/features/audit/verify.js';
import { createServer } from '../src/modules/server.js';
import { CUSTOMERS, fillLog } from './audit-fill.js';
import { describeMachine, markdownTable } from './report.js';
import { benchCommand, runBench, say, startPostgres } from './rig/command.js';

type Figures = Record<string, number>;

const ROUNDS = 31;
const ADMIN = { email: 'admin@example.com', password: randomUUID() };
const LOG = '/api/resources/backroom.audit_events';

/** The median, in milliseconds. `prepare` is not timed. */
async function time(work: (round: number) => Promise<unknown>, prepare?: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    await prepare?.();
    const start = performance.now();
    await work(round);
    times.push(performance.now() - start);
  }
  return Number(times.sort((a, b) => a - b)[ROUNDS >> 1]?.toFixed(2));
}

async function signIn(url: string): Promise<(path: string) => Promise<unknown>> {
  const send = async (path: string, init: RequestInit): Promise<unknown> => {
    const response = await fetch(url + path, init);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response.json();
  };
  const json = { 'content-type': 'application/json' };
  const answer = await send('/api/auth/tokens', { method: 'POST', headers: json, body: JSON.stringify(ADMIN) });
  return (path) => send(path, { headers: { authorization: `Bearer ${(answer as { token: string }).token}` } });
}

async function measure(client: pg.Client, databaseUrl: string, size: number): Promise<Figures> {
  await client.query(`
    CREATE TABLE customers (id integer PRIMARY KEY, name text);
    INSERT INTO customers SELECT id, 'After' FROM generate_series(1, ${CUSTOMERS}, 1000) id`);
  const server = await createServer({ databaseUrl, admin: ADMIN, secret: randomUUID(), jobs: false });
  try {
    const [log, key, database] = [server.app.get(AuditLog), server.app.get(ChainKey), server.app.get(Home)];
    await sealEvents(database, key);
    const filling = performance.now();
    await fillLog(client, key, await headOfChain(database, key), size);
    const filled = performance.now();
    const { events, faults } = await inSnapshot(database, undefined, (snapshot) => verifyLog(snapshot, key));
    if (faults[0] || events < size) throw new Error(`The filled log does not verify. ${faults[0]?.message ?? ''}`);
    const verified = performance.now();

    const get = await signIn(await server.listen(0));
    // Another customer each round, so that no round finds the pages of the one before in memory.
    const customer = (round: number): number => 1 + round * 31_000;
    const change = { action: 'record.update', resource: 'customers', keys: ['2'], after: { name: 'After' } } as const;
    const { rows } = await client.query<{ bytes: string }>(
      `SELECT pg_total_relation_size('backroom.audit_events') AS bytes`,
    );
    return {
      'fill (s)': Math.round((filled - filling) / 1000),
      'bytes an event': Math.round(Number(rows[0]?.bytes) / size),
      'verify (events/s)': Math.round((events / (verified - filled)) * 1000),
      'first page (ms)': await time(() => get(LOG)),
      "one actor's page (ms)": await time((round) => get(`${LOG}?actor=user${round}@example.com`)),
      'who looked at (ms)': await time((round) => get(`${LOG}?resource=customers&keys.includes=${customer(round)}`)),
      'history (ms)': await time((round) => get(`/api/resources/customers/records/${customer(round)}/history`)),
      'insert and commit (ms)': await time(() => log.recordNow({}, change)),
      [`seal ${EVENTS_PER_SEAL} events (ms)`]: await time(
        () => sealEvents(database, key),
        () => log.recordNow({}, Array<typeof change>(EVENTS_PER_SEAL).fill(change)),
      ),
    };
  } finally {
    await server.close();
  }
}

async function inScratchDatabase(serverUrl: string, size: number): Promise<Figures> {
  const name = `bench_audit_${randomUUID().slice(0, 8)}`;
  const url = Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
  const [server, client] = [new pg.Client(serverUrl), new pg.Client(url)];
  await server.connect();
  try {
    await server.query(`CREATE DATABASE ${name}`);
    await client.connect();
    return await measure(client, url, size);
  } finally {
    await client.end();
    await server.query(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
    await server.end();
  }
}

const { dataDir, small, large } = benchCommand('bench:audit', 'time the audit log at two sizes')
  .option('--small <events>', 'the first size', Number, 100_000)
  .option('--large <events>', 'the second size', Number, 10_000_000)
  .parse()
  .opts<{ dataDir: string; small: number; large: number }>();

await runBench(async (lifetime) => {
  const { url } = await startPostgres(dataDir, lifetime);
  const columns: Figures[] = [];
  for (const size of [small, large]) {
    say(`Measuring at ${size} events`);
    columns.push(await inScratchDatabase(url, size));
  }
  const rows = Object.keys(columns[0] ?? {}).map((name) => [name, ...columns.map((figures) => String(figures[name]))]);
  const heading = ['Events', ...[small, large].map((size) => size.toLocaleString('en'))];
  console.log(`${markdownTable([heading, ...rows])}\n\n${describeMachine()}`);
  return true;
});
