import { once } from 'node:events';
import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { jest } from '@jest/globals';
import { defineResource } from '../../src/index.js';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { Settings } from '../../src/modules/platform/settings/settings.js';
import { recordLog } from '../nest/recorded-log.js';
import { serve } from '../query/kit.js';
import { until } from '../support/waiting.js';
import { begun, eventsOf, exported, readSheet } from './kit.js';

recordLog();

// Far more than sockets hold, even compressed, so an export of it stands still for as long as nobody reads it.
const ENDLESS =
  'CREATE TABLE endless AS SELECT generate_series(1, 10000) AS id; ALTER TABLE endless ADD PRIMARY KEY (id); ANALYZE endless';
const filler = {
  type: 'text',
  sql: () => "(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 1020) n)",
} as const;
const options = { poolSize: 8, jobs: false, resources: [defineResource('endless', { computed: { filler } })] };
const ratio = { type: 'integer', sql: (row) => `1 / (5000 - ${row}.id)` } as const;
const failing = defineResource('failing', { computed: { ratio } });

const server = serve(
  `${ENDLESS};
   CREATE TABLE failing (LIKE endless INCLUDING ALL); INSERT INTO failing TABLE endless; ANALYZE failing;
   CREATE TABLE stock AS SELECT generate_series(1, 1500) AS id, 'old' AS state, repeat('x', 20000) AS filler;
   ALTER TABLE stock ADD PRIMARY KEY (id);
   CREATE VIEW tall AS SELECT generate_series(1, 1048576) AS n;
   CREATE VIEW sleepy AS SELECT pg_sleep(600)::text AS nap`,
  { ...options, resources: [...options.resources, failing] },
);

const EXPORTING = `FROM pg_stat_activity WHERE datname = current_database() AND state <> 'idle'
  AND pid <> pg_backend_pid() AND query LIKE '%task=''export''%'`;
const connections = async () => (await server.db.query(`SELECT ${EXPORTING}`)).length;
const untilFree = () => until(async () => (await connections()) === 0);
const ending = async ({ headers }) => (await eventsOf(server.db, headers))[1].details;
const limit = (name, value) => jest.replaceProperty(server.app.get(Settings).limits, name, value);

afterEach(async () => {
  jest.restoreAllMocks();
  await untilFree();
});

test('rows that change during an export are exported as they were when it began', async () => {
  const response = await begun(server.api, 'stock');
  await server.db.query("UPDATE stock SET state = 'new' WHERE id > 1400; DELETE FROM stock WHERE id = 1499");
  expect(await connections()).toBe(1);
  expect(String(await buffer(response)).match(/,old,/g)).toHaveLength(1500);
});

describe.each(['csv', 'xlsx', 'jsonl'])('as %s', (format) => {
  test('a failure midway is a failed download', async () => {
    const response = await begun(server.api, 'failing', {}, { format });
    expect(response.statusCode).toBe(200);
    await expect(buffer(response)).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(await ending(response)).toMatchObject({ outcome: 'failed', error: 'expression_failed' });
  });

  test('a download that is cancelled frees its connection, having been logged before its first byte', async () => {
    const response = await begun(server.api, 'endless', {}, { format });
    const logged = 'SELECT action FROM backroom.audit_events WHERE request_id = $1';
    expect(await server.db.query(logged, [response.headers['x-request-id']])).toEqual([{ action: 'export.start' }]);
    expect(await connections()).toBe(1);
    response.destroy();
    expect(await ending(response)).toMatchObject({ outcome: 'cancelled' });
    await untilFree();
  });

  test('a client that stops reading stops the reads, and is then cut off', async () => {
    limit('exportStallMs', 200);
    const response = await begun(server.api, 'endless', {}, { format });
    response.on('error', () => {});
    const { error, rows } = await ending(response);
    expect(error).toBe('download_stalled');
    expect(rows).toBeLessThan(5000);
    await expect(buffer(response)).rejects.toMatchObject({ code: 'ECONNRESET' });
  });
});

test('losing the database connection midway is a failed download', async () => {
  const response = await begun(server.api, 'endless');
  await server.db.query(`SELECT pg_terminate_backend(pid) ${EXPORTING}`);
  await expect(buffer(response)).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect(await ending(response)).toMatchObject({ outcome: 'failed' });
});

test('over HTTP/1.0, where closing ends a whole answer, a failure is a reset', async () => {
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1');
  const head = `Authorization: Bearer ${server.api.token}\r\nContent-Type: application/json\r\nContent-Length: 2`;
  socket.write(`POST /api/resources/failing/export HTTP/1.0\r\n${head}\r\n\r\n{}`);
  await expect(once(socket.resume(), 'end')).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test('a client that leaves before the first row cancels the statement', async () => {
  const leaving = new AbortController();
  const headers = { authorization: `Bearer ${server.api.token}`, 'content-type': 'application/json' };
  const answer = fetch(`${server.url}/api/resources/sleepy/export`, {
    method: 'POST',
    headers,
    signal: leaving.signal,
  });
  await until(async () => (await server.db.query(`SELECT ${EXPORTING} AND wait_event = 'PgSleep'`)).length === 1);
  leaving.abort();
  await expect(answer).rejects.toMatchObject({ name: 'AbortError' });
  await untilFree();
});

test('an export that runs too long is refused by the name of its limit', async () => {
  limit('exportMs', 300);
  expect((await exported(server.api, 'sleepy')).problem).toMatchObject({ status: 422, limit: 'exportMs' });
});

test('so is one that the database stops before the server’s own timer fires', async () => {
  limit('exportMs', 321);
  const onTime = setTimeout;
  const timers = jest
    .spyOn(globalThis, 'setTimeout')
    .mockImplementation((fire, ms, ...more) => onTime(fire, ms === 321 ? 30_000 : ms, ...more));
  const answer = await exported(server.api, 'sleepy');
  expect(timers).toHaveBeenCalledWith(expect.any(Function), 321);
  expect(answer.problem).toMatchObject({ status: 422, code: 'export_timeout', limit: 'exportMs' });
});

test('nothing leaves if the log cannot be written, and no file is whole without its hash', async () => {
  const recordNow = jest.spyOn(server.app.get(AuditLog), 'recordNow').mockRejectedValueOnce(new Error('Full.'));
  expect((await exported(server.api, 'stock', { limit: 1 })).status).toBe(500);
  recordNow.mockResolvedValueOnce(undefined).mockRejectedValueOnce(new Error('Full.'));
  await expect(exported(server.api, 'stock', { limit: 1 })).rejects.toMatchObject({ name: 'TypeError' });
});

test('XLSX past its row limit is refused before a byte is sent, and a link reports it', async () => {
  const { problem } = await exported(server.api, 'tall', {}, { format: 'xlsx' });
  expect(problem).toMatchObject({ status: 400, code: 'too_many_rows', detail: expect.stringContaining('1,048,575') });
  expect(
    (await readSheet((await exported(server.api, 'tall', { limit: 50 }, { format: 'xlsx' })).bytes)).rowCount,
  ).toBe(51);

  const link = `/api/resources/tall/downloads/${(await server.api.post('/api/resources/tall/downloads?format=xlsx', {})).body.id}`;
  expect((await server.api.get(`${link}/file`)).status).toBe(400);
  expect((await server.api.get(link)).body).toMatchObject({ state: 'failed', problem: { code: 'too_many_rows' } });
});

describe('with a pool of 8', () => {
  const small = serve(`${ENDLESS}; CREATE TABLE notes (id int PRIMARY KEY)`, {
    ...options,
    limits: { statementMs: 1500 },
  });

  test('two exports run, one for each user, while lists go on and other exports wait their turn', async () => {
    const [ada, bo] = await Promise.all(
      ['ada', 'bo'].map((name) => small.as({ email: `${name}@example.com`, role: 'admin' })),
    );
    const first = await begun(small.api, 'endless');
    const again = exported(small.api, 'notes');
    const second = await begun(ada, 'endless');
    const refusals = await Promise.all([again, exported(bo, 'notes')]);
    expect(refusals.map(({ problem }) => [problem.status, problem.code])).toEqual(
      Array(2).fill([429, 'too_many_exports']),
    );
    const lists = await Promise.all(Array.from({ length: 10 }, () => small.ask('notes')));
    expect(lists.map(({ status }) => status)).toEqual(Array(10).fill(200));

    const waiting = exported(bo, 'notes');
    first.destroy();
    expect((await waiting).status).toBe(200);
    second.destroy();
    await eventsOf(small.db, second.headers);
  });
});
