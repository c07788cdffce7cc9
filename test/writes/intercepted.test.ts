import { and, where } from '../../src/index.js';
import { counts, send } from '../imports/kit.js';
import { startBackroom } from '../support/app.js';

const trigger = (table, event, body) => `
  CREATE FUNCTION ${table}_${event}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NULL; END $$;
  CREATE TRIGGER ${table}_${event} BEFORE ${event} ON ${table} FOR EACH ROW EXECUTE FUNCTION ${table}_${event}();`;
const routed = (table, key) => `
  CREATE TABLE ${table} (id ${key} PRIMARY KEY, region text);
  CREATE TABLE ${table}_2024 () INHERITS (${table});
  ${trigger(table, 'insert', `INSERT INTO ${table}_2024 VALUES (NEW.*)`)}`;

const sql = `
  ${routed('serials', 'serial')}
  ${routed('identities', 'int GENERATED ALWAYS AS IDENTITY')}
  ${routed('uuids', 'uuid DEFAULT gen_random_uuid()')}
  CREATE TABLE notes (id int PRIMARY KEY, deleted boolean NOT NULL DEFAULT false);
  CREATE TABLE replies (id int PRIMARY KEY, note_id int REFERENCES notes ON DELETE CASCADE);
  INSERT INTO notes VALUES (1), (2);
  INSERT INTO replies VALUES (1, 1);
  ${trigger('notes', 'delete', 'UPDATE notes SET deleted = true WHERE id = OLD.id AND id = 1')}
  CREATE TABLE limits (id serial PRIMARY KEY, amount int);
  CREATE TABLE proposals (amount int);
  INSERT INTO limits (amount) VALUES (5);
  ${trigger('limits', 'update', 'INSERT INTO proposals VALUES (NEW.amount)')}
  ${trigger('limits', 'insert', 'INSERT INTO proposals VALUES (NEW.amount)')}`;

let backroom, api, db, home;
const records = (resource) => `/api/resources/${resource}/records`;
const events = (resource) =>
  home.query(
    `SELECT action, keys, before, after, details FROM backroom.audit_events
    WHERE resource = $1 AND action ~ 'record.(create|update|delete)' ORDER BY id`,
    [resource],
  );

beforeAll(async () => {
  const north = { can: ['read', 'create'], scope: and(where('region', 'eq', 'north')) };
  const options = {
    writable: true,
    jobs: false,
    roles: [{ name: 'clerk', permissions: { serials: north } }],
    resources: [{ table: 'notes', scope: where('deleted', 'eq', false) }],
  };
  backroom = await startBackroom({ sql, options });
  ({ api, db, home } = backroom);
});
afterAll(() => backroom.stop());

test.each(['serials', 'identities', 'uuids'])(
  'a new record of %s is saved where a trigger routes it',
  async (table) => {
    const { status, body } = await api.post(records(table), { values: { region: 'north' } });
    expect([status, body.values.region]).toEqual([201, 'north']);
    expect(await db.query(`SELECT id::text FROM ${table}_2024`)).toEqual([{ id: body.key }]);
    expect(await events(table)).toMatchObject([{ action: 'record.create', keys: [body.key], after: body.values }]);
  },
);

test('an import is routed too, and a routed record keeps to the scope', async () => {
  expect(counts(await send(api, 'serials/import', 'id,region\n100,east\n,east\n,east'))).toEqual([3, 0, 0]);
  const clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk' });
  expect((await clerk.post(records('serials'), { values: { region: 'south' } })).body.code).toBe('out_of_scope');
  expect(await db.query(`SELECT region FROM serials_2024 WHERE region <> 'north'`)).toEqual(
    Array(3).fill({ region: 'east' }),
  );
});

test('a delete that a trigger turns into an update is logged as that, and one that it ignores is refused', async () => {
  expect((await api.delete(`${records('notes')}/1`)).status).toBe(204);
  expect((await api.delete(`${records('notes')}/2`)).status).toBe(422);
  expect(await db.query('SELECT id FROM notes WHERE deleted')).toEqual([{ id: 1 }]);
  expect(await events('notes')).toMatchObject([
    { action: 'record.update', after: { deleted: true }, details: { intercepted: 'delete' } },
  ]);
  expect(await events('replies')).toEqual([]);
});

test('a write that a trigger sends to another table is kept, and logged with what was asked', async () => {
  const changed = await api.patch(`${records('limits')}/1`, { values: { amount: 6 } });
  const made = await api.post(records('limits'), { values: { amount: 7 } });
  expect([changed.body.values.amount, made.status]).toEqual([5, 201]);
  expect(await db.query('SELECT amount FROM proposals')).toEqual([{ amount: 6 }, { amount: 7 }]);
  expect((await events('limits')).map(({ details }) => details)).toEqual([
    { intercepted: 'update', values: { amount: 6 } },
    { intercepted: 'create', values: { amount: 7 } },
  ]);
});
