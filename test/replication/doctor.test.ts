import { createHome, createSource, PUBLICATION, startBackroom } from '../support/app.js';
import { runCli } from '../support/cli.js';

const TABLES = `
  CREATE TABLE people (id integer PRIMARY KEY, name text);
  CREATE TABLE visits (id integer PRIMARY KEY, person_id integer REFERENCES people) PARTITION BY HASH (id);
  CREATE TABLE all_visits PARTITION OF visits FOR VALUES WITH (MODULUS 1, REMAINDER 0);
  CREATE TABLE log (line text)`;

let db, home, role, url;
beforeAll(async () => {
  [db, home] = await Promise.all([createSource(TABLES, false), createHome()]);
  role = `${db.name}_reader`;
  await db.query(`CREATE ROLE ${role} LOGIN PASSWORD 'secret'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${role}`);
  url = Object.assign(new URL(db.url), { username: role, password: 'secret' }).href;
});
afterAll(async () => {
  await db.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
  await Promise.all([db.drop(), home.drop()]);
});

const run = (...flags) => runCli(['doctor', '--database-url', url, '--home-url', home.url, ...flags]);

async function doctor() {
  const { code, stdout } = await run('--publication', PUBLICATION, '--json');
  const faults = JSON.parse(stdout).filter(({ status }) => status !== 'ok');
  return { code, faults, statements: faults.flatMap(({ statements = [] }) => statements) };
}

test('a source that is not followed passes, and is told what live segments would take', async () => {
  const { code, stdout } = await run();
  expect(code).toBe(0);
  expect(stdout).toMatch(/^ok +main +feed +It is not followed/m);
  expect(stdout).toContain(`ALTER ROLE ${role} REPLICATION;`);
});

test('the statements that it prints are all that a live segment needs, and it notices when they are undone', async () => {
  const { code, statements } = await doctor();
  expect([code, ...statements]).toEqual([
    1,
    `ALTER ROLE ${role} REPLICATION;`,
    'CREATE PUBLICATION backroom FOR TABLE ONLY public.people, ONLY public.visits;',
  ]);
  for (const statement of statements) await db.query(statement);

  const backroom = await startBackroom({ database: db, home, options: { databaseUrl: url } });
  try {
    const filter_group = { conditional: 'and', expressions: [{ property: 'visits', operator: 'exist', values: [] }] };
    const segment = { name: 'seen', resource: 'people', filter_group, freshness: 'live' };
    expect((await backroom.api.post('/api/segments?wait=true', segment)).body).toMatchObject({ state: 'ready' });
    expect((await doctor()).faults).toEqual([]);
  } finally {
    await backroom.stop();
  }

  await db.query('ALTER PUBLICATION backroom SET TABLE people, log');
  expect((await doctor()).faults).toMatchObject([
    { database: 'main', status: 'failure', statements: ['ALTER PUBLICATION backroom ADD TABLE public.visits;'] },
    { status: 'warning', statements: ['ALTER TABLE public.log REPLICA IDENTITY FULL;'] },
  ]);
});
