import { examineDatabases } from '../../src/cli/doctor/diagnose.js';
import { Home } from '../../src/db/home.js';
import { Sources } from '../../src/db/source.js';
import { recordLog } from '../nest/recorded-log.js';
import { startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { until } from '../support/waiting.js';
import { byHand } from './by-hand.js';
import { all, begin, is, triggersIn } from './kit.js';

const TICKETS = `CREATE TABLE tickets (id int PRIMARY KEY, status text, team text);
  INSERT INTO tickets VALUES (1, 'open', 'ours'), (2, 'open', 'theirs'), (3, 'closed', 'ours')`;
const OPEN = is('status', 'eq', 'open');

let backroom, db, segments, role;
async function faults() {
  const findings = await examineDatabases({ home: backroom.app.get(Home), sources: backroom.app.get(Sources) }, {});
  return findings.flatMap(({ check, status, message }) =>
    check === 'triggers' && status !== 'ok' ? { status, message } : [],
  );
}
const businessTriggers = async () => (await triggersIn(db)).filter((table) => !table.startsWith('backroom.'));

beforeAll(async () => {
  recordLog();
  db = await createDatabase();
  role = `${db.name}_role`;
  await db.query(`CREATE ROLE ${role} LOGIN PASSWORD 'secret'; CREATE SCHEMA backroom AUTHORIZATION ${role};
    ALTER DEFAULT PRIVILEGES GRANT SELECT, TRIGGER ON TABLES TO ${role}; ${TICKETS}`);
  const databaseUrl = Object.assign(new URL(db.url), { username: role, password: 'secret' }).href;
  backroom = await startBackroom({ database: db, options: { databaseUrl, jobs: false } });
  segments = byHand(backroom);
});
afterEach(async () => {
  await segments.removeAll();
  await db.query(`DROP TABLE IF EXISTS tickets, old; ${TICKETS}`);
});
afterAll(async () => {
  await backroom.stop();
  await db.query(`DROP OWNED BY ${role} CASCADE; DROP ROLE ${role}`);
  await db.drop();
});

test('row-level security that hides rows ends a live segment, with the reason, and its rule is run directly', async () => {
  await db.query(
    `ALTER TABLE tickets ENABLE ROW LEVEL SECURITY; CREATE POLICY whole ON tickets TO ${role} USING (true)`,
  );
  await segments.live('s', 'tickets', OPEN);
  expect(await segments.members('s')).toBe('1 2');

  await db.query(`CREATE POLICY ours ON tickets AS RESTRICTIVE USING (team = 'ours')`);
  expect((await segments.read('s')).fresh).toBe(false);
  await segments.maintain('s');
  const reason = expect.stringContaining('row-level security hides rows of `public.tickets`');
  expect(await segments.show('s')).toMatchObject({ state: 'failed', error: reason });
  expect((await segments.read('s')).keys).toBe('1');
  await db.query(`UPDATE tickets SET team = 'ours'`);
  expect((await segments.read('s')).keys).toBe('1 2');

  const another = { name: 'new', resource: 'tickets', filter_group: all(OPEN), freshness: 'live' };
  expect((await backroom.api.post('/api/segments', another)).body).toMatchObject({
    code: 'cannot_be_live',
    detail: reason,
  });
});

test('doctor prints what makes the triggers fire under the replica role, and later builds keep that', async () => {
  await segments.live('s', 'tickets', OPEN);
  const found = await faults();
  expect(found).toEqual([{ status: 'warning', message: expect.stringContaining('ENABLE ALWAYS TRIGGER') }]);
  await db.query(found[0].message.split('Run: ')[1]);
  await segments.live('other', 'tickets', is('team', 'exist'));
  await segments.maintain('s');
  await db.query(`SET LOCAL session_replication_role = replica; UPDATE tickets SET status = 'open'`);
  expect([await segments.members('s'), await faults()]).toEqual(['1 2 3', []]);
});

test('a table that was swapped out loses its triggers', async () => {
  await segments.live('s', 'tickets', OPEN);
  await db.query(`ALTER TABLE tickets RENAME TO old; ALTER INDEX tickets_pkey RENAME TO old_pkey; ${TICKETS}`);
  await segments.maintain('s');
  await db.query(`DELETE FROM tickets WHERE id = 1`);
  expect([await segments.members('s'), await businessTriggers()]).toEqual(['2', ['tickets']]);
});

test('behind a long reader, no lock is asked for to remove a trigger', async () => {
  // A sequence counts the attempts, even those that are rolled back.
  await db.query(`CREATE SEQUENCE attempts; CREATE FUNCTION count_attempt() RETURNS event_trigger LANGUAGE plpgsql
    SECURITY DEFINER AS $$ BEGIN PERFORM nextval('public.attempts'); END $$`);
  await segments.live('s', 'tickets', OPEN);
  await db.query(`CREATE EVENT TRIGGER counting ON ddl_command_start WHEN TAG IN ('DROP FUNCTION', 'DROP TRIGGER')
    EXECUTE FUNCTION count_attempt()`);
  const attempted = async () => (await db.query('SELECT is_called FROM attempts'))[0].is_called;
  const reader = await begin(db, 'SELECT FROM tickets');
  await backroom.api.delete('/api/segments/s');
  await segments.upkeep.round();
  const during = [await attempted(), await businessTriggers()];
  await reader.commit();
  expect(during).toEqual([false, ['tickets']]);
  await until(async () => (await segments.upkeep.round(), (await businessTriggers()).length === 0));
  expect(await attempted()).toBe(true);
});

test('a build waits for a writer that began before its column was watched, and does not fail', async () => {
  await segments.live('s', 'tickets', OPEN);
  const writer = await begin(db, `UPDATE tickets SET team = 'new' WHERE id = 1`);
  await segments.make('new', 'tickets', is('team', 'eq', 'new'), { freshness: 'live' }, false);
  const built = await segments.maintain('new');
  const waiting = await segments.show('new');
  await writer.commit();
  expect([built, waiting.state, waiting.error]).toEqual([false, 'building', null]);
  expect(await segments.maintain('new')).toBe(true);
  expect(await segments.members('new')).toBe('1');
});

test('a catch-up that finds its table locked by a migration says that it is not fresh, and goes on afterwards', async () => {
  await segments.live('s', 'tickets', OPEN);
  await db.query(`UPDATE tickets SET status = 'open'`);
  const migration = await begin(db, 'ALTER TABLE tickets ADD note text');
  const during = await segments.show('s').finally(migration.commit);
  expect(during).toMatchObject({ state: 'ready', fresh: false, error: null, refreshing: false });
  expect(await segments.members('s')).toBe('1 2 3');
});
