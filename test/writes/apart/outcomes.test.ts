import { randomUUID } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { removeAnnex } from '../../../src/cli/embedded/annex.js';
import { startEmbeddedPostgres } from '../../../src/cli/embedded/embedded-postgres.js';
import { Sources } from '../../../src/db/source.js';
import { PendingWrites } from '../../../src/modules/core/pending/pending-writes.js';
import { identify, verdictOn } from '../../../src/modules/core/pending/source-transaction.js';
import { logOf } from '../../audit/kit.js';
import { recordLog } from '../../nest/recorded-log.js';
import { createDatabase } from '../../support/database.js';
import { until } from '../../support/waiting.js';
import { ACCOUNTS, CSV, newKey, RECORDS, startWired } from './kit.js';

const SETTINGS = { fsync: 'off', shared_buffers: '16MB', wal_level: 'replica' };

// The source has a server of its own here, because it is crashed.
let dataDir, server, db, backroom, api, home;
beforeAll(async () => {
  recordLog();
  dataDir = mkdtempSync(path.join(tmpdir(), 'backroom-test-'));
  chmodSync(dataDir, 0o711);
  server = await startEmbeddedPostgres({ dataDir, settings: SETTINGS });
  db = await createDatabase('', server.url);
  ({ api, home } = backroom = await startWired(ACCOUNTS, {}, db));
}, 120_000);
afterAll(async () => {
  await backroom.stop();
  await db.pool.end();
  await server.stop();
  removeAnnex(dataDir);
  rmSync(dataDir, { recursive: true, force: true });
});

const create = (name, key = undefined) => api.post(RECORDS, { values: { name } }, key);
const eventsOf = (text) =>
  home.query(`SELECT action, details FROM backroom.audit_events e WHERE e::text LIKE '%' || $1 || '%' ORDER BY id`, [
    text,
  ]);
const discarded = async () => (await eventsOf('has been discarded')).length;

describe('someone who can write to the home but lacks the secret', () => {
  test.each([
    ['content', `UPDATE backroom.pending_writes SET content = replace(content, 'honest', 'forged')`],
    ['transaction', `UPDATE backroom.pending_writes SET xid = '3', content = content`],
    ['earlier part', `UPDATE backroom.pending_parts SET content = replace(content, 'honest', 'forged')`],
  ])('gets nothing signed by altering the %s of a pending write', async (part, alteration) => {
    const before = await discarded();
    const file = `name\n${`honest${'x'.repeat(100_000)}\n`.repeat(part === 'earlier part' ? 25 : 1)}`;
    await backroom.losingHome(() => api.post('/api/resources/accounts/import', file, CSV));
    await home.query(alteration);
    await backroom.recover();
    expect([await eventsOf('forgedx'), await eventsOf('honest'), await discarded()]).toEqual([[], [], before + 1]);
  });

  test('gets no second event by putting a settled write back', async () => {
    await backroom.losingHome(() => create('copied'));
    await home.query('CREATE TABLE copy AS TABLE backroom.pending_writes');
    await backroom.recover();
    await home.query('INSERT INTO backroom.pending_writes TABLE copy');
    await backroom.recover();
    expect(await eventsOf('copied')).toHaveLength(1);
  });
});

test('the source is believed only where it can know', async () => {
  const source = backroom.app.get(Sources).main;
  const execution = { timeoutMs: 5000, tags: {} };
  const committed = await source.transaction('READ WRITE', execution, async (session) => {
    const open = await identify(session);
    expect(await verdictOn(source, open)).toBeUndefined();
    expect(await verdictOn(source, { ...open, incarnation: 'before a crash' })).toBe('aborted');
    return open;
  });
  expect(await verdictOn(source, committed)).toBe('committed');
  expect(await verdictOn(source, { ...committed, cluster: '1' })).toEqual({
    unknown: expect.stringMatching(/another cluster/),
  });
  expect(await verdictOn(source, { ...committed, xid: '99999999' })).toEqual({
    unknown: expect.stringMatching(/gone back/),
  });
  expect(await verdictOn(source, { ...committed, xid: '0' })).toEqual({
    unknown: expect.stringMatching(/no longer remembers/),
  });
});

test('after a crash of the source, a commit that cannot be confirmed is logged as unknown, and not repeated', async () => {
  const [{ id }] = await db.query(`INSERT INTO accounts (name) VALUES ('paid') RETURNING id::text`);
  const [key, importId] = [newKey(), randomUUID()];
  const importing = () => api.post(`/api/resources/accounts/import?id=${importId}`, 'name\nin doubt 2', CSV);
  const pay = () => api.post('/api/resources/accounts/actions/pay', { keys: [id] }, key);
  for (const request of [() => create('in doubt 1', key), importing, pay]) await backroom.losingHome(request);
  expect(await backroom.pending()).toHaveLength(3);

  const victim = await db.pool.connect();
  const lost = new Promise((resolve) => victim.on('error', resolve));
  process.kill(victim.processID, 'SIGKILL');
  await lost;
  victim.release(true);
  const crashed = 'SELECT FROM pg_stat_archiver WHERE extract(epoch FROM stats_reset)::text <> $1';
  const [{ incarnation }] = await backroom.pending();
  await until(async () => (await db.query(crashed, [incarnation]).catch(() => [])).length);
  await backroom.recover();

  const unknown = {
    action: 'write.unknown',
    details: { attempted: 'record.create', why: expect.stringMatching(/crashed/) },
  };
  expect(await eventsOf('in doubt')).toMatchObject([unknown, unknown]);
  expect((await create('in doubt 1', key)).body).toMatchObject({ status: 409, code: 'outcome_unknown' });
  expect((await importing()).body.code).toBe('import_repeated');
  expect((await pay()).body).toMatchObject({ state: 'done', results: [{ status: 'failed', code: 'outcome_unknown' }] });
  const rows = await db.query(`SELECT name, paid FROM accounts WHERE name ~ 'doubt|paid' ORDER BY name`);
  expect(rows.map(Object.values)).toEqual([
    ['in doubt 1', 0],
    ['in doubt 2', 0],
    ['paid', 1],
  ]);
  const log = logOf(backroom);
  await log.seal();
  expect(await log.verify()).toMatchObject({ fault_count: 0 });
});

test('a clean restart leaves no doubt, and a standby neither decides nor takes a write', async () => {
  await backroom.losingHome(() => create('before the restart'));
  const [{ data_directory: cluster }] = await db.query('SHOW data_directory');
  const restart = async () => {
    await server.stop();
    server = await startEmbeddedPostgres({ dataDir, settings: SETTINGS });
    backroom.wire.source.moveTo(server.url);
  };
  writeFileSync(path.join(cluster, 'standby.signal'), '');
  await restart();
  await until(async () => (await create('on the standby')).body.code === 'read_only');
  await backroom.app.get(PendingWrites).recover();
  expect(await backroom.pending()).toHaveLength(1);
  rmSync(path.join(cluster, 'standby.signal'));
  await restart();
  await backroom.recover();
  expect(await eventsOf('before the restart')).toMatchObject([{ action: 'record.create' }]);
});
