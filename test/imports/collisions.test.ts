import { startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';
import { counts, places, send } from './kit.js';

const ROWS = 1001;
// An import stops inside the write of its last row, for as long as a test holds the gate shut.
const SQL = `
  CREATE TABLE gate (is_open boolean PRIMARY KEY);
  INSERT INTO gate VALUES (true);
  CREATE TABLE cards (id int PRIMARY KEY, cap int, note text);
  INSERT INTO cards SELECT generate_series(1, ${ROWS});
  CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN WHILE NOT (SELECT is_open FROM gate) LOOP PERFORM pg_sleep(0.02); END LOOP; RETURN NEW; END $$;
  CREATE TRIGGER pause BEFORE UPDATE OF cap ON cards FOR EACH ROW WHEN (NEW.id = ${ROWS}) EXECUTE FUNCTION pause();
  CREATE TABLE staff (id int PRIMARY KEY, email text UNIQUE, boss_id int REFERENCES staff);
  INSERT INTO staff VALUES (1, 'old@example.com', NULL)`;

let shop;
beforeAll(async () => {
  shop = await startBackroom({ sql: SQL, options: { writable: true, jobs: false } });
});
afterEach(() => shop.db.query('UPDATE gate SET is_open = true'));
afterAll(() => shop.stop());

const caps = (cap) => ['id,cap', ...Array.from({ length: ROWS }, (_, index) => `${index + 1},${cap}`)].join('\n');

/** Starts an import, and waits until it is at its last row. */
async function paused(file, query) {
  await shop.db.query('UPDATE gate SET is_open = false');
  const answer = send(shop.api, `cards/import?${query}`, file);
  const sleeping = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`;
  await until(async () => (await shop.db.query(sleeping)).length > 0);
  return { finish: () => shop.db.query('UPDATE gate SET is_open = true').then(() => answer) };
}

test('a dry run has let go of its first rows by the time it reaches its last', async () => {
  const { finish } = await paused(caps(1), 'dry_run=true');
  expect(await shop.db.query('SELECT id FROM cards WHERE id = 1 FOR UPDATE NOWAIT')).toEqual([{ id: 1 }]);
  expect(counts(await finish())).toEqual([0, ROWS, 0]);
});

test.each([
  ['a dry run', 'dry_run=true', ROWS],
  ['an import', '', 1],
])('%s gives way to the application, and then goes on', async (_, query, id) => {
  const { finish } = await paused(caps(2), query);
  await shop.db.query(`UPDATE cards SET note = 'mine' WHERE id = $1`, [id]);
  expect(counts(await finish())).toEqual([0, ROWS, 0]);
  expect(await shop.db.query('SELECT note FROM cards WHERE id = $1', [id])).toEqual([{ note: 'mine' }]);
});

test('a change that commits while a confirmed import waits for the row is not overwritten', async () => {
  const file = 'id,note\n5,imported';
  const { check } = (await send(shop.api, 'cards/import?dry_run=true', file)).body;
  const application = await shop.db.pool.connect();
  try {
    await application.query(`BEGIN; UPDATE cards SET note = 'theirs' WHERE id = 5`);
    const answer = send(shop.api, `cards/import?check=${check}`, file);
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    await until(async () => (await shop.db.query(waiting)).length > 0);
    await application.query('COMMIT');
    expect(places(await answer)).toEqual(['B2 conflict']);
  } finally {
    application.release();
  }
});

test('a dry run judges rows that depend on an earlier batch as the import does', async () => {
  const filler = Array.from({ length: 998 }, (_, index) => `${index + 10},,`);
  const rows = [
    'id,email,boss_id',
    '1,new@example.com,',
    '2,boss@example.com,',
    ...filler,
    '3,old@example.com,2',
    '4,,3',
  ];
  const both = async (lines) => {
    const dry = await send(shop.api, 'staff/import?dry_run=true', lines.join('\n'));
    return [dry, await send(shop.api, `staff/import?check=${dry.body.check}`, lines.join('\n'))];
  };
  const faults = ['B1004 not_unique', 'C1005 unknown_related'];
  expect((await both([...rows, '5,boss@example.com,', '6,,9999'])).map(places)).toEqual([faults, faults]);
  expect((await both(rows)).map(counts)).toEqual(Array(2).fill([1001, 1, 0]));
});

test("one user's queue of files does not keep another's waiting", async () => {
  const colleague = await shop.as({ email: 'colleague@example.com', role: 'admin' });
  const { finish } = await paused(caps(3), 'dry_run=true');
  const queued = [4, 5].map((cap) => send(shop.api, 'cards/import?dry_run=true', `id,cap\n${ROWS},${cap}`));
  const running = `SELECT FROM backroom.imports WHERE state = 'running'`;
  await until(async () => (await shop.home.query(running)).length === 3);
  expect(counts(await send(colleague, 'cards/import', 'id,note\n7,quick'))).toEqual([0, 1, 0]);
  expect(await shop.home.query(running)).toHaveLength(3);
  expect((await Promise.all([finish(), ...queued])).map(({ status }) => status)).toEqual([200, 200, 200]);
});
