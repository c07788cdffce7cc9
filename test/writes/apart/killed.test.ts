import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { makeFolder, removeFolders } from '../../cli/folders.js';
import { ADMIN, client, createHome, createSource, signIn } from '../../support/app.js';
import { runCli, startCli, stopAllClis } from '../../support/cli.js';
import { proxyTo } from '../../support/tcp-proxy.js';
import { until } from '../../support/waiting.js';
import { CSV, isCommit, newKey, watching } from './kit.js';

/** The process is killed when each write's `COMMIT` has been lost on its way, or has arrived and not been answered. */
const FATES = ['lost', 'unanswered'];
const TABLES = ['edit', 'run', 'import'].flatMap((kind) => FATES.map((fate) => `${kind}_${fate}`));
const CONFIG = `export default {
  admin: ${JSON.stringify(ADMIN)},
  poolSize: 24,
  jobs: !process.env.NO_JOBS,
  actions: ${JSON.stringify(FATES)}.map((fate) => ({
    resource: 'run_' + fate,
    name: 'pay',
    run: ({ record, update }) => update({ paid: record.paid + 1 }),
  })),
};`;
const FILE = `name\n${Array.from({ length: 30 }, (_, row) => `row ${row}`).join('\n')}`;
/** Enough for an import's events to go home in several parts. In the file, it would take long to parse. */
const BULK = FATES.map((fate) => `ALTER TABLE import_${fate} ADD bulk text DEFAULT repeat('x', 100000);`);

let db, home, proxy, requests, url, atKill;
const count = async (from, on = db) => (await on.query(`SELECT count(*)::int AS n FROM ${from}`))[0].n;
const events = (table, action) =>
  count(`backroom.audit_events WHERE resource = '${table}' AND action = '${action}'`, home);

beforeAll(async () => {
  const tables = TABLES.map((name) => `CREATE TABLE ${name} (id serial PRIMARY KEY, name text, paid int DEFAULT 0);`);
  const rows = FATES.map((fate) => `INSERT INTO run_${fate} SELECT FROM generate_series(1, 24);`);
  [db, home] = [await createSource([...tables, ...BULK, ...rows].join(''), false), await createHome()];
  const held = new Set();
  proxy = await proxyTo(
    db.url,
    watching(({ packet, sent }) => {
      const [, table, fate] = /resource='(\w+_(lost|unanswered))'/.exec(sent) ?? [];
      if (!isCommit(packet) || !sent.includes('pg_current_xact_id') || !table) return undefined;
      held.add(table);
      return fate;
    }),
  );
  const config = path.join(makeFolder(), 'backroom.mjs');
  writeFileSync(config, CONFIG);
  const serve = (source, env = {}) =>
    startCli(
      ['serve', '--config', config, '--database-url', source, '--home-url', home.url, '--port', '0', '--writable'],
      { env },
    );
  const first = serve(proxy.url, { NO_JOBS: '1' });
  url = await first.url();
  const admin = await signIn(url);
  requests = {};
  for (const fate of FATES) {
    // Each user imports one file at a time.
    const user = { email: `${fate}@example.com`, password: 'a long enough password' };
    await admin.post('/api/users', { ...user, role: 'admin' });
    const { token } = (await client(url).post('/api/auth/tokens', user)).body;
    const post =
      (where, body, headers = {}, key = newKey()) =>
      () =>
        client(url, token).post(`/api/resources/${where}`, body, { ...key, ...headers });
    requests[`edit_${fate}`] = post(`edit_${fate}/records`, { values: { name: 'Ada' } });
    requests[`run_${fate}`] = post(`run_${fate}/actions/pay`, { query: {} });
    requests[`import_${fate}`] = post(
      `import_${fate}/import${fate === 'lost' ? '' : `?id=${randomUUID()}`}`,
      FILE,
      CSV,
    );
  }
  const answers = Promise.allSettled(TABLES.map((table) => requests[table]()));
  await until(() => held.size === TABLES.length);
  await first.stop('SIGKILL');
  await answers;
  await until(
    async () => (await count('pg_stat_activity WHERE datname = current_database() AND backend_xid IS NOT NULL')) === 0,
  );
  atKill = {
    changed: await Promise.all(TABLES.map((table) => count(`${table} WHERE name IS NOT NULL OR paid > 0`))),
    events: await count(`backroom.audit_events WHERE action IN ('record.create', 'record.update')`, home),
    parts: await count('backroom.pending_parts', home),
  };
  url = await serve(db.url).url();
}, 120_000);

afterAll(async () => {
  await stopAllClis();
  await removeFolders();
  await proxy.close();
  await Promise.all([db.drop(), home.drop()]);
});

test('the kill falls between the two databases', () => {
  expect(atKill.changed.map((rows) => rows > 0)).toEqual(TABLES.map((table) => table.endsWith('unanswered')));
  expect([atKill.events, atKill.parts > 0]).toEqual([0, true]);
});

test('the next start logs what was committed, and nothing else, without being asked', async () => {
  await until(async () => (await count('backroom.pending_writes', home)) === 0);
  const logged = FATES.flatMap((fate) => [`edit_${fate}`, `import_${fate}`]).map((table) =>
    events(table, 'record.create'),
  );
  expect(await Promise.all(logged)).toEqual([0, 0, 1, 30]);
  expect(await home.query(`SELECT state FROM backroom.imports WHERE resource = 'import_unanswered'`)).toEqual([
    { state: 'done' },
  ]);
});

test.each(FATES)('after a commit that was %s, retries leave each thing done once', async (fate) => {
  expect((await requests[`edit_${fate}`]()).status).toBe(201);
  expect((await requests[`import_${fate}`]()).body).toMatchObject({ created: 30 });
  await until(async () => (await requests[`run_${fate}`]()).body.counts?.succeeded === 24);
  expect([await count(`edit_${fate}`), await events(`edit_${fate}`, 'record.create')]).toEqual([1, 1]);
  expect([await count(`import_${fate}`), await events(`import_${fate}`, 'record.create')]).toEqual([30, 30]);
  expect([await count(`run_${fate} WHERE paid = 1`), await events(`run_${fate}`, 'record.update')]).toEqual([24, 24]);
});

test('the log verifies', async () => {
  const verified = await runCli(['audit', 'verify', '--database-url', db.url, '--home-url', home.url]);
  expect(verified).toMatchObject({ code: 0 });
});
