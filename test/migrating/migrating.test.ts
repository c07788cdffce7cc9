import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { all, segmentsOf } from '../segments/kit.js';
import { PUBLICATION, startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { seededDice } from '../support/dice.js';
import { onServer } from '../support/on-server.js';
import { hurryBackgroundWork, until } from '../support/waiting.js';
import { startApplication } from './application.js';
import { MIGRATIONS } from './migrations.js';
import { RESOURCES, schemaOwnedBy, SEGMENTS } from './schema.js';
import { startStaff } from './staff.js';

const SEED = process.env.MIGRATING_SEED ?? '1';
const ROUNDS = Number(process.env.MIGRATING_ROUNDS ?? 1);

const apart = process.env.TEST_HOME === 'apart';

const order = seededDice(`${SEED} order`);
const steps = Array.from({ length: ROUNDS }, () =>
  Object.keys(MIGRATIONS)
    .map((name) => ({ name, rank: order.below(1e6) }))
    .sort((a, b) => a.rank - b.rank),
)
  .flat()
  .map(({ name }, index) => [index + 1, name] as const);

// No superuser, so that policies apply to it.
const role = `owner_${randomBytes(6).toString('hex')}`;
let db, backroom, truth, application, staff;

beforeAll(async () => {
  hurryBackgroundWork();
  await onServer((server) => server.query(`CREATE ROLE ${role} LOGIN ${apart ? 'REPLICATION' : ''} PASSWORD 'secret'`));
  db = await createDatabase(schemaOwnedBy(role));
  await db.query(`ALTER DATABASE ${db.name} OWNER TO ${role}`);
  const databaseUrl = Object.assign(new URL(db.url), { username: role, password: 'secret' }).href;
  if (apart) await db.query(`CREATE PUBLICATION ${PUBLICATION} FOR ALL TABLES`);
  backroom = await startBackroom({
    database: db,
    apart,
    options: { databaseUrl, writable: true, resources: RESOURCES },
  });
  const segments = segmentsOf(backroom.api);
  for (const { name, resource, filter, sort } of SEGMENTS)
    await segments.make(name, resource, filter, { freshness: 'live', sort });
  await segments.make('nightly', 'payments', all(SEGMENTS[1].filter), { freshness: 'scheduled' });
  truth = new pg.Client(databaseUrl);
  await truth.connect();
  application = await startApplication(databaseUrl, seededDice(`${SEED} writes`));
  staff = startStaff(backroom.api, seededDice(`${SEED} staff`));
});
afterAll(async () => {
  await Promise.all([staff?.stop(), application?.stop(), truth?.end()]);
  await backroom?.stop();
  await db.drop();
  await onServer((server) => server.query(`DROP ROLE ${role}`));
});

/** Reads each segment, fails if one is fresh and wrong, and says whether all were fresh. */
async function checkSegments(when) {
  const answers = await Promise.all(
    SEGMENTS.map(({ name, resource }) =>
      backroom.api.post(`/api/resources/${resource}/query`, {
        segment: name,
        fields: ['id'],
        pagination: { per_page: 500 },
      }),
    ),
  );
  const fresh = answers.map(({ status, body }) => status === 200 && body.meta.segment.fresh);
  for (const [index, { name, sql }] of SEGMENTS.entries()) {
    expect({ name, when, status: answers[index].status }).not.toMatchObject({ status: 500 });
    if (!fresh[index]) continue;
    // Where SQL cannot answer, as with a column that is gone, no list of members is right.
    const keys = await truth.query(sql).then(
      ({ rows }) => rows.map(({ id }) => String(id)),
      ({ message }) => message,
    );
    expect({ name, when, keys: answers[index].body.data.map(({ key }) => key) }).toEqual({ name, when, keys });
  }
  return fresh.every(Boolean);
}

describe(`an application that migrates and writes beside Backroom (seed ${SEED})`, () => {
  test.each(steps)('step %i, to %s, meets no error and leaves no segment fresh and wrong', async (n, name) => {
    for (const statements of MIGRATIONS[name](n)) {
      await application.writeDuring(() => application.migrate(statements));
      expect(application.errors.splice(0)).toEqual([]);
      await checkSegments(`after ${statements.join('; ')}`);
    }
    await until(() => checkSegments('while recovering'));
    expect(staff.failures.splice(0)).toEqual([]);
  });

  test('Backroom got its own work done meanwhile', async () => {
    await until(() => staff.neverSucceeded().length === 0);
    expect(application.written).toBeGreaterThan(steps.length);
  });
});
