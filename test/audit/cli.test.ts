import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { startBackroom } from '../support/app.js';
import { runCli, startCli, stopAllClis } from '../support/cli.js';
import { logOf } from './kit.js';

const cwd = mkdtempSync(path.join(tmpdir(), 'backroom-audit-'));
const NO_SECRET = { BACKROOM_SECRET: '', XDG_STATE_HOME: cwd };
let backroom, chain;

beforeAll(async () => {
  backroom = await startBackroom({ options: { jobs: false } });
  chain = logOf(backroom);
});
afterAll(async () => {
  await stopAllClis();
  await backroom.stop();
  rmSync(cwd, { recursive: true });
});

const audit = (args, env = {}) => runCli(['audit', ...args, '--database-url', backroom.db.url], { cwd, env });
const ended = (code, text) => ({ code, output: expect.stringContaining(text) });

test('a log is checkpointed, archived and verified, with or without its database', async () => {
  await chain.note('old');
  const { stdout } = await audit(['checkpoint']);
  writeFileSync(path.join(cwd, 'kept'), stdout);
  expect(await audit(['archive', '--before', '2999-01-01'])).toMatchObject(ended(0, 'Moved'));
  const file = readdirSync(cwd).find((name) => name.endsWith('.jsonl.gz'));
  expect(await audit(['verify', '--archive', file, '--checkpoint', 'kept'])).toMatchObject(ended(0, 'log is intact'));
  expect(await runCli(['audit', 'verify', '--archive', file], { cwd })).toMatchObject(ended(0, 'is intact'));
});

test('a cut-off tail and an altered event fail, by name', async () => {
  await chain.note('altered');
  await chain.seal();
  await chain.note('cut');
  const kept = (await audit(['checkpoint'])).stdout.trim();
  const [{ id }] = await backroom.db.query(`SELECT id FROM backroom.audit_events WHERE reason = 'altered'`);
  await chain.tamper(`
    DELETE FROM audit_events WHERE reason = 'cut'; DELETE FROM audit_seals WHERE number = 3;
    UPDATE audit_events SET actor = 'someone' WHERE id = ${id}`);
  const { code, stdout } = await audit(['verify', '--checkpoint', kept]);
  expect(code).toBe(1);
  expect(stdout).toMatch(new RegExp(`Event ${id} was altered.\\s+The log was removed from event ${Number(id) + 1} on`));
});

test('mistakes are named', async () => {
  expect(await audit(['verify'], { BACKROOM_SECRET: 'other' })).toMatchObject(ended(1, 'a different secret'));
  expect(await audit(['verify'], NO_SECRET)).toMatchObject(ended(1, 'BACKROOM_SECRET is not set'));
  expect(await audit(['verify', '--checkpoint', 'audit1:x'])).toMatchObject(ended(1, 'is not a line'));
  expect(await audit(['archive', '--before', 'soon'])).toMatchObject(ended(1, 'Expected a date'));
  expect(await audit(['reset', '--to', 'kept'])).toMatchObject(ended(1, 'exists already'));
});

test('after a lost secret, a reset keeps the old log in a file and lets Backroom start with a new one', async () => {
  expect(await audit(['reset', '--to', 'old.jsonl'], NO_SECRET)).toMatchObject(ended(0, 'began a new one'));
  expect(await runCli(['audit', 'verify', '--archive', 'old.jsonl'], { cwd })).toMatchObject(ended(1, 'was altered'));
  const server = startCli(['serve', '--database-url', backroom.db.url, '--port', '0'], { env: NO_SECRET });
  await server.url();
  await server.stop();
  const secretFile = path.join(cwd, 'backroom', 'secret');
  expect(await audit(['verify', '--secret-file', secretFile])).toMatchObject(ended(0, 'is intact'));
  await expect(chain.note('stale').then(chain.seal)).rejects.toThrow('was reset');
});
