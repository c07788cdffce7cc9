import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { runMove } from '../../src/cli/move/run-move.js';
import { closeHome } from '../../src/modules/platform/database/moved-home.js';
import { createServer } from '../../src/modules/server.js';
import { makeFolder, removeFolders } from '../cli/folders.js';
import { loadFixture } from '../compatibility/fixtures/load.js';
import { CUSTOMERS, lastingAnswer, OPTIONS } from '../compatibility/fixtures/stored.js';
import { recordLog } from '../nest/recorded-log.js';
import { servingIndexes } from '../query/kit.js';
import { client, createHome, PUBLICATION, startBackroom } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { createDatabase, sourceServer } from '../support/database.js';
import { must } from '../support/small-business.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';

hurryBackgroundWork();

const env = { BACKROOM_SECRET: OPTIONS.secret };
const cleanUps = [];
const kept = (database) => (cleanUps.push(database.drop), database);
const placeOf = ({ url }) => url.split('@')[1];
let db, known, target, backroom;

const move = (to, clear = false) =>
  runMove({ databaseUrl: db.url, secret: OPTIONS.secret }, { url: to.url, place: placeOf(to) }, clear);
const keysOf = async (query, api = backroom.api) =>
  (await must(api.post(`${CUSTOMERS}/query`, query))).data.map(({ key }) => key);

beforeAll(async () => {
  ({ db, known } = await loadFixture('0.1.0'));
  kept(db);
  await db.query(`
    CREATE EXTENSION pg_trgm;
    CREATE INDEX "by name" ON customers USING gin (backroom.fold(name) gin_trgm_ops);
    CREATE TABLE parts (label varchar(20), year int) PARTITION BY LIST (year);
    CREATE TABLE parts_1 PARTITION OF parts DEFAULT;
    CREATE INDEX ON parts USING gin (backroom.fold(label) gin_trgm_ops)`);
  // On another cluster, where the old snapshots and transaction IDs mean nothing.
  target = kept(await createDatabase('', sourceServer()));
});
afterAll(async () => {
  await backroom?.stop();
  await removeFolders();
  while (cleanUps.length > 0) await cleanUps.pop()();
});

describe('an installation of 0.1.0', () => {
  let advice;

  test('is pointed out to whoever starts on its database with an empty home, which it then cannot move into', async () => {
    const log = recordLog();
    const home = kept(await createHome());
    await (await startBackroom({ database: db, home, published: false })).stop();
    expect(log.lines.join()).toMatch(/new and empty.*backroom move-home/);
    await expect(move(home)).rejects.toThrow('is not empty');
  });

  test('is not moved while an instance is connected', async () => {
    const instance = await db.pool.connect();
    await instance.query('SET application_name = backroom');
    await expect(move(target).finally(() => instance.release(true))).rejects.toThrow('Backroom is running');
    expect(await target.query(`SELECT FROM pg_namespace WHERE nspname = 'backroom'`)).toEqual([]);
  });

  test('stays open if the copy comes out different', async () => {
    const faulty = kept(await createHome());
    await faulty.query(`
      CREATE FUNCTION damage() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.name = 'x' || NEW.name; RETURN NEW; END $$;
      CREATE TRIGGER damage BEFORE INSERT ON backroom.views FOR EACH ROW EXECUTE FUNCTION damage()`);
    await expect(move(faulty)).rejects.toThrow(/Nothing was moved.*backroom.views.*differs/);
    expect(await faulty.query('SELECT FROM backroom.users')).toEqual([]);
    expect(await db.query(`SELECT FROM pg_trigger WHERE tgname = 'home_moved'`)).toEqual([]);
  });

  test('stays open if the new home refuses a row, or the connection to it is lost', async () => {
    const faulty = kept(await createHome());
    await faulty.query(`ALTER TABLE backroom.audit_events ADD CHECK (id < 3)`);
    await expect(move(faulty)).rejects.toThrow(/Nothing was moved.*audit_events.*check constraint/);
    await faulty.query(`
      CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END $$;
      CREATE TRIGGER die BEFORE INSERT ON backroom.audit_events FOR EACH ROW EXECUTE FUNCTION die()`);
    await expect(move(faulty)).rejects.toThrow(/Nothing was moved.*audit_events/);
    expect(await db.query(`SELECT FROM pg_trigger WHERE tgname = 'home_moved'`)).toEqual([]);
  });

  test('is moved by a second run, after the first died between its two commits', async () => {
    await db.query(closeHome(placeOf(target)));
    const { code, stdout, stderr } = await runCli(['move-home', '--database-url', db.url, '--to', target.url], { env });
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(
      /^Moved \d+ rows[^]*log is intact[^]*publication: the mirror of customers, the segment live[^]*triggers on customers/,
    );
    expect(stdout).not.toContain(new URL(target.url).password);
    advice = stdout.match(/(?<=^ {2})(CREATE|DROP) INDEX.*/gm);
    const events = 'SELECT id, signature FROM backroom.audit_events ORDER BY id';
    expect(await target.query(events)).toEqual(await db.query(events));
  });

  test('cannot go on in its old home, nor move from there to a second place', async () => {
    await expect(createServer({ databaseUrl: db.url, ...OPTIONS })).rejects.toThrow(`to ${placeOf(target)}. Name it`);
    await expect(db.query(`INSERT INTO backroom.audit_events (action) VALUES ('search')`)).rejects.toThrow('closed');
    await expect(move(kept(await createDatabase()))).rejects.toThrow(`already moved to ${placeOf(target)}`);
  });

  test('leaves nothing in the source, once the indexes on its functions are replaced', async () => {
    jest.spyOn(console, 'log').mockImplementation(() => {});
    await expect(move(target, true)).rejects.toThrow('depend on it: index "by name"');
    for (const statement of advice) await db.query(statement);
    await move(target, true);
    const left = `SELECT FROM pg_namespace WHERE nspname = 'backroom' UNION ALL SELECT FROM pg_trigger WHERE NOT tgisinternal`;
    expect(await db.query(left)).toEqual([]);
    expect(await db.query(`SELECT FROM pg_indexes WHERE tablename LIKE 'parts%'`)).toHaveLength(2);
  });

  test('says in its new home all that it said before', async () => {
    await db.query(`CREATE PUBLICATION ${PUBLICATION} FOR TABLE customers, teams`);
    backroom = await startBackroom({ database: db, home: target, options: { ...OPTIONS, exclude: ['parts'] } });
    for (const [path, answer] of Object.entries<object>(known.answers))
      expect({ [path]: await lastingAnswer(backroom.api, path) }).toMatchObject({ [path]: answer });
    const clerk = client(backroom.url, known.token);
    expect(await keysOf({ sort: { property: 'id' } }, clerk)).toEqual(['1', '3', '5', '7']);
  });

  test('is served by the index that replaced its own', async () => {
    const query = { search: 'ada' };
    const resources = [{ table: 'customers', searchable: ['name'] }];
    const options = { ...OPTIONS, actions: [], resources, jobs: false };
    const other = await startBackroom({ database: db, apart: true, published: false, options });
    expect(await servingIndexes(other, 'customers', query).finally(other.stop)).toHaveLength(1);
  });

  test.each([
    ['live', ['5', '7', '8']],
    ['scheduled', ['5', '7', '8']],
    ['listed', ['2', '3']],
  ])('has the segment %s built again', async (segment, keys) => {
    await until(async () => (await must(backroom.api.get(`/api/segments/${segment}`))).state === 'ready');
    expect((await keysOf({ segment })).sort()).toEqual(keys);
  });

  test('finishes the run that was queued', async () => {
    const run = () => must(backroom.api.get(`/api/action-runs/${known.queued}`));
    await until(async () => (await run()).finished_at);
    expect(await run()).toMatchObject({ state: 'done', counts: { succeeded: 30 } });
  });

  test('moves on into a folder, with its secret, and its chain verifies from the old checkpoint', async () => {
    await backroom.stop();
    backroom = undefined;
    const [folder, state] = [makeFolder(), makeFolder()];
    mkdirSync(path.join(state, 'backroom'));
    writeFileSync(path.join(state, 'backroom', 'secret'), OPTIONS.secret);
    const moved = await runCli(['move-home', '--home-url', target.url, '--to-dir', folder], {
      env: { BACKROOM_SECRET: '', XDG_STATE_HOME: state },
    });
    expect(moved).toMatchObject({ code: 0, stderr: '' });
    const [{ events }] = await target.query('SELECT count(*) AS events FROM backroom.audit_events');
    const flags = ['--home-dir', folder, '--checkpoint', known.checkpoint];
    const { stdout } = await runCli(['audit', 'verify', ...flags], { env: { BACKROOM_SECRET: '' } });
    expect(stdout).toContain(`The audit log is intact: ${events} events`);
  });
});
