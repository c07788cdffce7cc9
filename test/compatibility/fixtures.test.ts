import { readdirSync, readFileSync } from 'node:fs';
import { client, signIn, startBackroom } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { CLERK, must } from '../support/small-business.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { loadFixture } from './fixtures/load.js';
import { recordFixture } from './fixtures/record.js';
import { CUSTOMERS, FOLDER, lastingAnswer, OPTIONS } from './fixtures/stored.js';

hurryBackgroundWork();

if (process.env.RECORD_FIXTURE) await recordFixture(process.env.RECORD_FIXTURE);

const RELEASES = readdirSync(FOLDER).flatMap((file) => /.*(?=\.sql$)/.exec(file) ?? []);

describe.each(RELEASES)('what release %s stored', (release) => {
  let db, known, backroom, api;

  beforeAll(async () => {
    ({ db, known } = await loadFixture(release));
    backroom = await startBackroom({ database: db, options: OPTIONS });
    ({ api } = backroom);
  });
  afterAll(async () => {
    await backroom?.stop();
    await db?.drop();
  });

  const keysOf = async (query, caller = api) =>
    (await must(caller.post(`${CUSTOMERS}/query`, query))).data.map(({ key }) => key);
  /** On a busy machine a read may not wait for the catch-up, and then says so. */
  const freshKeys = async () => {
    const { data, meta } = await must(api.post(`${CUSTOMERS}/query`, { segment: 'live' }));
    return meta.segment.fresh ? data.map(({ key }) => key) : freshKeys();
  };
  const finished = async (id) => {
    await until(async () => (await must(api.get(`/api/action-runs/${id}`))).finished_at);
    return must(api.get(`/api/action-runs/${id}`));
  };

  test('the API says of it all that it said then', async () => {
    for (const [path, answer] of Object.entries<object>(known.answers)) {
      expect({ [path]: await lastingAnswer(api, path) }).toMatchObject({ [path]: answer });
    }
  });

  test('a password and an API token sign in, under the same role', async () => {
    const byPassword = await signIn(backroom.url, { email: CLERK.email, password: 'another password' });
    for (const clerk of [byPassword, client(backroom.url, known.token)]) {
      expect(await keysOf({ sort: { property: 'id' } }, clerk)).toEqual(['1', '3', '5', '7']);
      const { values } = await must(clerk.get(`${CUSTOMERS}/records/1`));
      expect([values.iban, values.score]).toEqual(['•••• 4821', undefined]);
    }
  });

  test('a live segment has the change that was waiting, and its triggers catch the next', async () => {
    // A restored segment is rebuilt, and says that it is not fresh meanwhile. Only then is the next change its triggers' to catch.
    const stored = async () =>
      (await db.query(`SELECT members_table AS name FROM backroom.segments WHERE name = 'live'`))[0].name;
    await until(async () => !readFileSync(`${FOLDER}${release}.sql`, 'utf8').includes(await stored()));
    await until(async () => (await must(api.get('/api/segments/live'))).fresh);
    expect(await keysOf({ view: known.view })).toEqual(['8', '7', '5']);
    await db.query('UPDATE customers SET balance = 1 WHERE id = 7');
    expect(await freshKeys()).toEqual(['8', '5']);
    await db.query(`UPDATE customers SET balance = 700 WHERE id = 7`);
    expect(await freshKeys()).toEqual(['8', '7', '5']);
  });

  test.each([
    ['live', ['5', '7', '8']],
    ['scheduled', ['5', '7', '8']],
    ['listed', ['2', '3']],
  ])('the segment %s can be rebuilt', async (segment, keys) => {
    expect(await must(api.post(`/api/segments/${segment}/refresh?wait=true`))).toMatchObject({
      state: 'ready',
      size: keys.length,
    });
    expect((await keysOf({ segment })).sort()).toEqual(keys);
  });

  test('the run that was queued is finished', async () => {
    expect(await finished(known.queued)).toMatchObject({ state: 'done', counts: { succeeded: 30 } });
  });

  test('the request that was pending can be approved', async () => {
    await must(api.post(`/api/approvals/${known.approval}/approve`, {}));
    await finished(known.approval);
    expect(await db.query(`SELECT id FROM customers WHERE tier = 'gold'`)).toEqual([{ id: '3' }]);
  });

  test('the audit chain goes on from the old checkpoint, and verifies', async () => {
    await until(async () => (await must(api.get('/api/audit/status'))).unsealed === 0);
    const flags = ['--database-url', db.url, '--checkpoint', known.checkpoint];
    expect(await runCli(['audit', 'verify', ...flags], { env: { BACKROOM_SECRET: OPTIONS.secret } })).toMatchObject({
      code: 0,
    });
  });
});
