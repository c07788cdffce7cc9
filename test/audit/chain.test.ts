import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { sessionOn } from '../../src/db/database.js';
import { ChainKey } from '../../src/modules/core/audit/chain-key.js';
import { findSecret, makeSecret } from '../../src/modules/core/audit/secret.js';
import { archiveEvents } from '../../src/modules/features/audit/archive.js';
import { parseCheckpoint } from '../../src/modules/features/audit/checkpoint.js';
import { headOfChain } from '../../src/modules/features/audit/seal-table.js';
import { gapsBetween, verifyArchive } from '../../src/modules/features/audit/verify-archive.js';
import { startBackroom } from '../support/app.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { logOf } from './kit.js';

hurryBackgroundWork();

const folder = mkdtempSync(path.join(tmpdir(), 'backroom-audit-'));
let backroom, db, chain;

beforeAll(async () => {
  backroom = await startBackroom({ options: { jobs: false } });
  db = backroom.db;
  chain = logOf(backroom);
});
afterAll(async () => {
  await backroom.stop();
  rmSync(folder, { recursive: true });
});

// Three seals: events 101-103, 104-106 and 107-109. Event 110 waits.
beforeEach(async () => {
  await chain.tamper(`
    TRUNCATE audit_events, audit_seals, audit_unsealed; UPDATE audit_chain SET archived = NULL;
    SELECT setval('audit_events_id_seq', 100)`);
  for (let count = 1; count <= 10; count++) {
    await chain.note(`note ${count}`);
    if (count % 3 === 0) await chain.seal();
  }
});

const checkpoint = async () => ({ ...(await headOfChain(chain.database, chain.key)), chain: chain.key.chain });
const firstFault = async (checkpoints?) => {
  const [fault] = (await chain.verify(checkpoints)).faults;
  return fault && `${fault.kind} ${fault.event}`;
};
const copy = (from, to) => `
  INSERT INTO audit_events SELECT (json_populate_record(e, '{"id": ${to}}')).* FROM audit_events e WHERE id = ${from}`;

test('an untouched log verifies', async () => {
  expect(await chain.verify([await checkpoint()])).toMatchObject({ events: 10, faults: [], end: { number: 3 } });
});

test('a change to any column is named', async () => {
  const values = { text: `'x'`, json: `'{}'`, ARRAY: `'{x}'`, 'timestamp with time zone': `occurred_at + '1 us'` };
  const columns = await db.query(`
    SELECT column_name, data_type FROM information_schema.columns WHERE table_name = 'audit_events' AND column_name <> 'id'`);
  expect(columns.length).toBeGreaterThan(10);
  await chain.tamper('CREATE TABLE kept AS SELECT * FROM audit_events WHERE id = 105');
  for (const { column_name, data_type } of columns) {
    await chain.tamper(`UPDATE audit_events SET ${column_name} = ${values[data_type]} WHERE id = 105`);
    expect([column_name, await firstFault()]).toEqual([column_name, 'altered 105']);
    await chain.tamper('DELETE FROM audit_events WHERE id = 105; INSERT INTO audit_events TABLE kept');
  }
  expect(await firstFault()).toBeUndefined();
});

describe.each([
  ['removed 105', 'DELETE FROM audit_events WHERE id = 105'],
  ['removed 109', 'DELETE FROM audit_events WHERE id = 109'],
  ['removed 110', 'DELETE FROM audit_events WHERE id = 110'],
  ['inserted 110', `UPDATE audit_events SET reason = 'x' WHERE id = 110`],
  ['inserted 50', copy(105, 50)],
  ['inserted 50', `${copy(105, 50)}; INSERT INTO audit_unsealed VALUES (50)`],
  ['inserted 111', `INSERT INTO audit_events (action, occurred_at) VALUES ('export', '2001-01-01')`],
  ['inserted 50', `DELETE FROM audit_events WHERE id = 102; ${copy(105, 50)}`],
  [
    'altered 104',
    `DELETE FROM audit_events WHERE id = 105; UPDATE audit_seals SET event_ids = '{104,106}' WHERE number = 2`,
  ],
  ['altered 104', `UPDATE audit_seals SET sealed_at = '2001-01-01' WHERE number = 2`],
  ['removed 104', 'DELETE FROM audit_events WHERE id BETWEEN 104 AND 106; DELETE FROM audit_seals WHERE number = 2'],
  ['removed 1', 'DELETE FROM audit_events WHERE id <= 103; DELETE FROM audit_seals WHERE number = 1'],
  ['inserted 107', 'DELETE FROM audit_seals WHERE number = 3'],
  [
    'altered 0',
    `UPDATE audit_chain SET archived = (SELECT json_build_object('number', 1, 'hash', hash, 'signature', hash) FROM audit_seals WHERE number = 1);
     DELETE FROM audit_events WHERE id <= 103; DELETE FROM audit_seals WHERE number = 1`,
  ],
])('%s', (fault, statements) => {
  test(`is named, before and after the next seal: ${statements.slice(0, 90)}`, async () => {
    await chain.tamper(statements);
    expect(await firstFault()).toBe(fault);
    await chain.seal();
    expect(await firstFault()).toBe(fault);
  });
});

test('only a checkpoint exposes a tail that was cut off, even once the chain has grown again', async () => {
  const kept = await checkpoint();
  await chain.tamper('DELETE FROM audit_events WHERE id BETWEEN 107 AND 109; DELETE FROM audit_seals WHERE number = 3');
  expect(await firstFault()).toBeUndefined();
  expect(await firstFault([kept])).toBe('removed 107');
  await chain.seal();
  expect(await firstFault([kept])).toBe('altered 110');
});

test('late commits and rollbacks leave a whole chain, and hold up neither writers nor sealers', async () => {
  const [late, undone] = [await db.pool.connect(), await db.pool.connect()];
  for (const client of [late, undone]) {
    await client.query('BEGIN');
    await chain.log.record(sessionOn(client, { tags: {} }), {}, { action: 'export' });
  }
  await Promise.all(Array.from({ length: 12 }, () => chain.note('meanwhile').then(chain.seal)));
  await late.query('COMMIT');
  await undone.query('ROLLBACK');
  for (const client of [late, undone]) client.release();
  await chain.seal();
  expect(await chain.verify()).toMatchObject({ events: 23, faults: [] });
  await chain.tamper('DELETE FROM audit_events WHERE id = 111');
  expect(await firstFault()).toBe('removed 111');
});

test("an instance with jobs seals others' events, and verifies on request", async () => {
  const worker = await startBackroom({ database: db });
  const status = async () => (await backroom.api.get('/api/audit/status')).body;
  const verified = async () => {
    expect((await backroom.api.post('/api/audit/verify')).status).toBe(202);
    await until(async () => !(await status()).verifying);
    return (await status()).last_verification;
  };
  try {
    await until(async () => (await status()).unsealed === 0);
    const { sealed, last_verification } = await status();
    expect([last_verification, await firstFault([parseCheckpoint(sealed.checkpoint)])]).toEqual([null, undefined]);
    expect(await verified()).toMatchObject({ ok: true, faults: [] });
    await chain.tamper('DELETE FROM audit_events WHERE id = 102');
    expect(await verified()).toMatchObject({ ok: false, faults: [{ kind: 'removed', event: '102' }] });
    await chain.tamper(`UPDATE audit_events SET details = '{"ok": true}' WHERE action = 'audit.verify'`);
    expect((await status()).last_verification.ok).toBe(false);
  } finally {
    await worker.stop();
  }
});

describe('the secret', () => {
  test('an instance with another one does not start', async () => {
    await expect(startBackroom({ database: db, options: { secret: 'another' } })).rejects.toThrow('a different secret');
    expect(await chain.verify()).toMatchObject({ events: 10, faults: [] });
  });

  test('is made once, for its owner alone, however many ask at the same time', async () => {
    const secretFile = path.join(folder, 'state', 'secret');
    expect(await findSecret({ secretFile })).toBeUndefined();
    const made = await Promise.all(Array.from({ length: 5 }, () => makeSecret({ secretFile })));
    expect([...new Set(made)]).toEqual([await findSecret({ secretFile })]);
    expect(made[0]).toHaveLength(43);
    expect(statSync(secretFile).mode & 0o777).toBe(0o600);
    expect(readdirSync(path.dirname(secretFile))).toEqual(['secret']);
  });

  test('signs as it always has, so that old logs still verify', () => {
    const key = new ChainKey('secret', 'chain');
    const names =
      'occurred_at action actor actor_id actor_role request_id address resource keys reason before after details sources';
    const event: any = Object.fromEntries(names.split(' ').map((name) => [name, name]));
    const seal = { number: 2, sealed_at: 'time', event_ids: ['1'] };
    const link = { number: 1, hash: 'hash' };
    expect([key.check, key.event('1', event), key.seal(link, seal, ['signature']), key.cut('file', link)]).toEqual([
      'vans1zPmUW025mibBtE2CuW8SL4dJ3Nd5rML07zdMgQ',
      '2LviMPL6_VRszCGOTkEAhS_FOnMJ_uBAwImNcOQKSyo',
      'N1gpp0SgW4hUqIUZTbR6w7ckl_HFm1ldJKhMponPWyg',
      'WhsozweXJXYOpPFreY_NJqGteN1mCQjjtaGN6RWsXjE',
    ]);
  });
});

describe('archives', () => {
  let files = 0;
  const verifyFile = (file) => verifyArchive(file, async () => chain.key);
  async function archive(seals, extension = 'jsonl') {
    const file = path.join(folder, `${files++}.${extension}`);
    const [next] = await db.query('SELECT sealed_at FROM backroom.audit_seals WHERE number = $1', [seals + 1]);
    await archiveEvents(chain.database, chain.key, next?.sealed_at ?? new Date(Date.now() + 1000), file);
    return file;
  }

  test('take old events away, and the files and the rest verify and join up', async () => {
    const stretches = [await verifyFile(await archive(1)), await verifyFile(await archive(3, 'jsonl.gz'))];
    expect(stretches).toMatchObject([
      { events: 3, faults: [] },
      { events: 6, faults: [] },
    ]);
    await chain.seal();
    const rest = await chain.verify();
    expect(rest).toMatchObject({ events: 3, faults: [], start: { number: 3 }, end: { number: 4 } });
    expect(gapsBetween([...stretches, rest])).toEqual([]);
    expect(gapsBetween([stretches[0], rest])).toEqual(['No archive holds seals 2 to 3.']);
    await expect(db.query('DELETE FROM backroom.audit_events')).rejects.toThrow('append-only');
  });

  test('cannot bury tampering', async () => {
    await chain.tamper(`UPDATE audit_events SET reason = 'x' WHERE id = 102`);
    await expect(archive(2)).rejects.toThrow('Event 102 was altered');
    expect(await chain.verify()).toMatchObject({ events: 10, fault_count: 1 });
  });

  test('show a line that was altered or removed, and a file that was cut short', async () => {
    const file = await archive(3);
    const lines = readFileSync(file, 'utf8').trim().split('\n');
    const faultIn = async (changed) => {
      writeFileSync(file, changed.join('\n'));
      return (await verifyFile(file)).faults[0];
    };
    expect(await faultIn(lines.map((line) => line.replace('note 5', 'x')))).toMatchObject({
      kind: 'altered',
      event: '105',
    });
    expect(await faultIn(lines.filter((line) => !line.includes('note 5')))).toMatchObject({
      kind: 'removed',
      event: '105',
    });
    expect(await faultIn(lines.slice(0, 9))).toMatchObject({ kind: 'removed', event: '107' });
    expect(await faultIn([...lines.slice(0, 9), lines.at(-1)])).toMatchObject({ kind: 'removed', event: '107' });
    await expect(faultIn([lines[0], '{"x": 1}'])).rejects.toThrow('at line 2');
  });
});
