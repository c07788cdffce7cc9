import { recordLog } from '../nest/recorded-log.js';
import { is, segmentsOf, SHOP, SHOP_ROWS } from '../segments/kit.js';
import { startBackroom } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { until } from '../support/waiting.js';
import { cleanUp, onCleanUp, startPair } from './servers.js';

// Each row says which server read it.
const resources = [
  { table: 'orders', computed: { on_replica: { type: 'boolean', sql: () => 'pg_is_in_recovery()' } } },
];

let primary, replica, api, segments;

const read = async (query = {}) => {
  const { body, text } = await api.post('/api/resources/orders/query', query);
  if (!body.data) throw new Error(text);
  return {
    amounts: body.data.map(({ values }) => values.amount).join(),
    server: body.data[0].values.on_replica ? 'replica' : 'primary',
    fresh: body.meta.segment?.fresh,
  };
};
const fromReplica = async (query = {}) => {
  let answer;
  await until(async () => (answer = await read(query)).server === 'replica');
  return answer.amounts;
};
const paused = async (work) => {
  await replica.query('SELECT pg_wal_replay_pause()');
  await until(async () => (await replica.query(`SELECT WHERE pg_get_wal_replay_pause_state() = 'paused'`)).length);
  await work().finally(() => replica.query('SELECT pg_wal_replay_resume()'));
};

beforeAll(async () => {
  recordLog();
  ({ primary, replica } = await startPair((server) => server.query(SHOP + SHOP_ROWS)));
  const backroom = await startBackroom({
    database: primary,
    options: { replicaUrl: replica.url, resources, writable: true },
  });
  onCleanUp(backroom.stop);
  ({ api } = backroom);
  segments = segmentsOf(api);
  await segments.make('big', 'orders', is('amount', 'gte', 100), { freshness: 'live' });
});
afterAll(cleanUp);

test('lists and segments are read from a replica that has caught up', async () => {
  expect(await fromReplica()).toBe('10,200,300,');
  expect(await fromReplica({ segment: 'big' })).toBe('200,300');
});

test('a standby that holds another database is never read from, and the doctor says so', async () => {
  await primary.query('CREATE DATABASE other');
  await until(async () => (await replica.query(`SELECT FROM pg_database WHERE datname = 'other'`)).length);
  const replicaUrl = new URL('/other', replica.url).href;
  const misled = await startBackroom({ database: primary, options: { replicaUrl, resources, jobs: false } });
  onCleanUp(misled.stop);
  const { body } = await misled.api.post('/api/resources/orders/query', {});
  expect(body.data.map(({ values }) => values.on_replica)).toEqual([false, false, false, false]);
  const { stdout } = await runCli(['doctor', '--database-url', primary.url], {
    env: { BACKROOM_REPLICA_URL: replicaUrl },
  });
  expect(stdout).toMatch(/failure +replica +It holds another database/);
});

test('a user reads their own write while the replica lags', async () => {
  await fromReplica();
  await paused(async () => {
    expect((await api.patch('/api/resources/orders/records/1', { values: { amount: '11' } })).status).toBe(200);
    expect(await read()).toMatchObject({ amounts: '11,200,300,', server: 'primary' });
  });
  expect(await fromReplica()).toBe('11,200,300,');
});

test('a live segment keeps its promise while the replica lags', async () => {
  await fromReplica({ segment: 'big' });
  await paused(async () => {
    await primary.query(`UPDATE orders SET amount = 400 WHERE id = 4`);
    await until(async () => (await read({ segment: 'big' })).fresh);
    expect(await read({ segment: 'big' })).toMatchObject({ amounts: '200,300,400', server: 'primary' });
  });
  expect(await fromReplica({ segment: 'big' })).toBe('200,300,400');
});

test('no read misses the commit just before it, on whichever server it lands', async () => {
  await fromReplica();
  for (let amount = 500; amount < 540; amount++) {
    await primary.query(`UPDATE orders SET amount = $1 WHERE id = 1`, [amount % 2 ? 1 : amount]);
    expect((await read()).amounts).toBe(`${amount % 2 ? 1 : amount},200,300,400`);
    const { amounts, fresh } = await read({ segment: 'big' });
    expect(fresh ? amounts : 'late').toMatch(new RegExp(`^(late|${amount % 2 ? '' : `${amount},`}200,300,400)$`));
  }
});

test('the doctor tells a replica from a server that is none', async () => {
  const doctor = (url) => runCli(['doctor', '--database-url', primary.url], { env: { BACKROOM_REPLICA_URL: url } });
  expect(await doctor(replica.url)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/ok +replica +It is \d+ bytes behind/),
  });
  expect(await doctor(primary.url)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('not a streaming replica'),
  });
});

test('the primary answers if it refuses to tell its WAL position, and the doctor says so', async () => {
  await fromReplica();
  await primary.query('ALTER FUNCTION pg_current_wal_flush_lsn() RENAME TO refused');
  try {
    expect(await read()).toMatchObject({ amounts: '1,200,300,400', server: 'primary' });
    const env = { BACKROOM_REPLICA_URL: replica.url };
    const { stdout } = await runCli(['doctor', '--database-url', primary.url], { env });
    expect(stdout).toMatch(/failure +replica +The primary answers every read.*pg_current_wal_flush_lsn/);
  } finally {
    await primary.query('ALTER FUNCTION pg_catalog.refused() RENAME TO pg_current_wal_flush_lsn');
  }
});

test('reads go on when the replica stops', async () => {
  await fromReplica();
  await replica.stop();
  expect(await read()).toMatchObject({ amounts: '1,200,300,400', server: 'primary' });
});
