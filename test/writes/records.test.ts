import { startBackroom } from '../support/app.js';

const sql = `
  CREATE DOMAIN positive AS numeric(20, 4) CHECK (VALUE > 0);
  CREATE TYPE mood AS ENUM ('paid', 'unpaid');
  CREATE TABLE big (id bigint PRIMARY KEY, note text);
  INSERT INTO big VALUES (9007199254740992, 'first'), (9007199254740993, 'second');
  CREATE TABLE "Order" (id integer PRIMARY KEY, "Amt. Due" numeric, "a""b" text, "select" text, n text, "x/y" integer);
  INSERT INTO "Order" (id) VALUES (1);
  CREATE TABLE things (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, price positive, at timestamptz, local timestamp(0), day date,
    doc jsonb, plain json, tags text[], grid integer[], moods mood[], code varchar(3), small smallint, ip inet,
    cash money, blob bytea, doubled integer GENERATED ALWAYS AS (small * 2) STORED);
  CREATE TABLE people (
    id serial PRIMARY KEY, name text NOT NULL, email text NOT NULL, age integer CHECK (age >= 0), desk integer,
    stay daterange, boss_id integer REFERENCES people, status text NOT NULL DEFAULT 'new',
    UNIQUE (desk) DEFERRABLE INITIALLY DEFERRED, EXCLUDE USING gist (stay WITH &&));
  CREATE UNIQUE INDEX ON people (lower(email));
  INSERT INTO people (name, email, desk, stay, boss_id)
    VALUES ('Ada', 'ada@example.com', 1, '[2024-01-01,2024-02-01)', NULL), ('Bo', 'bo@example.com', 2, NULL, 1);
  CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NEW.status = 'frozen' THEN RAISE 'Only the bank can freeze.'; END IF;
    IF NEW.status = 'nosy' THEN RAISE 'Ask %', (SELECT email FROM people WHERE id = 1); END IF;
    IF NEW.status = 'ignored' THEN RETURN NULL; END IF;
    RETURN NEW;
  END $$;
  CREATE TRIGGER guard BEFORE INSERT OR UPDATE ON people FOR EACH ROW EXECUTE FUNCTION guard();
  CREATE TABLE days (name text, day date, note text, PRIMARY KEY (name, day));
  CREATE TABLE hosts (ip inet PRIMARY KEY, note text);
  CREATE TABLE parts (id integer PRIMARY KEY, size integer CHECK (size > 0)) PARTITION BY RANGE (id);
  CREATE TABLE parts_low PARTITION OF parts FOR VALUES FROM (0) TO (100);
  CREATE VIEW names AS SELECT id, name FROM people;`;

let backroom, api, db, home;
beforeAll(async () => {
  const roles = [{ name: 'clerk', permissions: { people: { can: ['read', 'update'] } } }];
  ({ api, db, home } = backroom = await startBackroom({ sql, options: { writable: true, roles } }));
});
afterAll(() => backroom.stop());

const records = (resource) => `/api/resources/${resource}/records`;
const faults = ({ body }) => body.errors.map(({ code, pointer }) => [code, pointer]);
const events = (resource, key) =>
  home.query(
    `SELECT action, actor, reason, before, after FROM backroom.audit_events
     WHERE resource = $1 AND keys = ARRAY[$2] AND action ~ 'create|update|delete' ORDER BY id`,
    [resource, key],
  );

test('a record is created, changed and deleted, and each step is audited with what changed', async () => {
  const made = await api.post(records('days'), { values: { name: 'a/b', day: '2024-03-01', note: 'x' } });
  expect([made.status, made.body.values]).toEqual([201, { name: 'a/b', day: '2024-03-01', note: 'x' }]);
  const path = `${records('days')}/${made.body.key}`;
  const changed = await api.patch(path, { values: { ...made.body.values, note: 'y' }, reason: 'Typo' });
  expect([changed.status, changed.body.values.note]).toEqual([200, 'y']);
  expect((await api.patch(path, { values: { note: 'y' } })).status).toBe(200);
  expect((await api.delete(path)).status).toBe(204);
  expect((await api.delete(path)).status).toBe(404);
  const by = { actor: 'admin@example.com', reason: null };
  expect(await events('days', made.body.key)).toEqual([
    { ...by, action: 'record.create', before: null, after: made.body.values },
    { ...by, action: 'record.update', reason: 'Typo', before: { note: 'x' }, after: { note: 'y' } },
    { ...by, action: 'record.delete', before: changed.body.values, after: null },
  ]);
});

test('of two keys that are one number to JavaScript, only the one named changes', async () => {
  await api.patch(`${records('big')}/9007199254740993`, { values: { note: 'edited' } });
  expect(await db.query('SELECT note FROM big ORDER BY id')).toEqual([{ note: 'first' }, { note: 'edited' }]);
});

test('columns with odd names are updated, and pointed at', async () => {
  const values = { 'Amt. Due': '1.50', 'a"b': "'; --", select: 's', n: 'n', 'x/y': 1 };
  expect((await api.patch(`${records('Order')}/1`, { values })).body.values).toEqual({ id: 1, ...values });
  expect((await api.patch(`${records('Order')}/1`, { values: { 'x/y': 'z' } })).body.pointer).toBe('/values/x~1y');
});

test('every digit is stored, answered and audited', async () => {
  const { body, text } = await api.post(
    records('things'),
    `{"values": {"price": 9999999999999999.9999, "at": "2024-03-01T10:00:00.123456+01:00", "day": "2024-03-01",
      "doc": {"n": 12345678901234567890.5}, "plain": "text", "tags": ["a,b", "\\"\\\\", null, "NULL", ""], "grid": [[1, 2], [3, 4]],
      "moods": ["paid"], "code": "😀😀😀", "ip": "10.0.0.0/8", "cash": "12.30", "blob": "\\\\x00ff"}}`,
  );
  expect(text).toContain('"doc":{"n":12345678901234567890.5}');
  expect(body.values).toMatchObject({
    price: '9999999999999999.9999',
    at: '2024-03-01T09:00:00.123456Z',
    day: '2024-03-01',
    plain: 'text',
    tags: ['a,b', '"\\', null, 'NULL', ''],
    grid: [
      [1, 2],
      [3, 4],
    ],
    moods: ['paid'],
    code: '😀😀😀',
    ip: '10.0.0.0/8',
    cash: '12.30',
    blob: '\\x00ff',
  });
  const [{ after }] = await home.query(
    `SELECT after::text FROM backroom.audit_events WHERE resource = 'things' AND after IS NOT NULL`,
  );
  expect(after).toMatch(/9999999999999999\.9999.*123456Z.*12345678901234567890\.5/);

  const asRead = text.slice(text.indexOf('"values":') + 9, -1);
  const again = await api.patch(`${records('things')}/${body.key}`, `{"values": ${asRead}, "previous": ${asRead}}`);
  expect(again.text).toBe(text);
  expect(await events('things', body.key)).toHaveLength(1);
});

test('a time with no offset is read in the given zone', async () => {
  const { body } = await api.post(records('things'), { values: { at: '2024-07-01' }, time_zone: 'Europe/Paris' });
  expect(body.values.at).toBe('2024-06-30T22:00:00.000000Z');
});

test('all the faults of a record come at once, and nothing is rounded or cut', async () => {
  const values = {
    price: '1.00005',
    local: '2024-01-01T00:00:00.5Z',
    code: 'abc ',
    small: 40000,
    cash: '0.001',
    moods: ['x'],
    tags: 'a',
    day: {},
  };
  const answer = await api.post(records('things'), { values: { ...values, id: 1, doubled: 2, prize: 1 } });
  expect(answer.status).toBe(400);
  expect(faults(answer)).toEqual([
    ...Object.keys(values).map((name) => ['invalid_value', `/values/${name}`]),
    ['read_only_field', '/values/id'],
    ['read_only_field', '/values/doubled'],
    ['unknown_property', '/values/prize'],
  ]);
  expect(answer.body.errors.at(-1).hint).toContain('price');
});

test('every missing field is named', async () => {
  expect(faults(await api.post(records('people'), { values: {} }))).toEqual([
    ['required', '/values/name'],
    ['required', '/values/email'],
  ]);
});

test.each([
  ['things', { code: 'a', price: -1 }, 422, 'constraint', 'price'],
  ['things', { price: '1e16' }, 400, 'invalid_value', 'price'],
  ['things', { code: 'a', ip: 'nowhere' }, 400, 'invalid_value', 'ip'],
  ['things', { code: 'a', grid: [[1], [2, 3]] }, 400, 'invalid_value', 'grid'],
  ['parts', { id: 1, size: 0 }, 422, 'constraint', 'size'],
  ['big', { id: '9007199254740993' }, 409, 'not_unique', 'id'],
  ['people', { name: null }, 400, 'required', 'name'],
  ['people', { age: -1 }, 422, 'constraint', 'age'],
  ['people', { email: 'ADA@example.com' }, 409, 'not_unique', 'email'],
  ['people', { desk: 1 }, 409, 'not_unique', 'desk'],
  ['people', { stay: '[2024-01-15,2024-03-01)' }, 409, 'overlap', 'stay'],
  ['people', { boss_id: 99 }, 422, 'unknown_related', 'boss_id'],
  ['people', { boss: 'x' }, 422, 'unknown_related', 'boss'],
])('in %s, %j is a %i %s on its field', async (resource, values, status, code, field) => {
  const base = resource === 'people' ? { name: 'Cy', email: 'cy@example.com' } : {};
  const answer = await api.post(records(resource), { values: { ...base, ...values } });
  expect([answer.status, faults(answer)]).toEqual([status, [[code, `/values/${field}`]]]);
});

test("a trigger's words are passed on only if they quote no data, or to an administrator", async () => {
  const clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk' });
  const set = (who, status) => who.patch(`${records('people')}/2`, { values: { status } });
  expect((await set(clerk, 'frozen')).body).toMatchObject({
    status: 422,
    detail: 'Only the bank can freeze.',
    pointer: '/values/status',
  });
  expect((await set(clerk, 'nosy')).body.detail).toBe('The database refused the change.');
  expect((await set(api, 'nosy')).body.detail).toBe('Ask ada@example.com');
});

test('a write that a trigger swallows is not reported as done', async () => {
  expect((await api.patch(`${records('people')}/2`, { values: { status: 'ignored' } })).status).toBe(422);
  expect((await api.post(records('people'), { values: { name: 'a', email: 'a', status: 'ignored' } })).status).toBe(
    422,
  );
});

test('a record that others refer to is not deleted, and those who see all of the others are told where they are', async () => {
  const scope = { conditional: 'and', expressions: [{ property: 'id', operator: 'eq', values: [1] }] };
  await api.post('/api/roles', { name: 'narrow', permissions: { people: { can: ['read', 'delete'], scope } } });
  const narrow = await backroom.as({ email: 'narrow@example.com', role: 'narrow' });
  for (const [caller, who] of [
    [api, 'Records of `people`'],
    [narrow, 'Other records'],
  ]) {
    const { body } = await caller.delete(`${records('people')}/1`);
    expect(body).toMatchObject({ status: 409, code: 'still_referenced', detail: `${who} still refer to this one.` });
  }
});

test('of two people who save one field at once, one wins and the other learns the value', async () => {
  const save = (name) => api.patch(`${records('people')}/2`, { values: { name }, previous: { name: 'Bo' } });
  const [won, lost] = (await Promise.all([save('Bob'), save('Bea')])).sort((a, b) => a.status - b.status);
  expect([won.status, lost.status]).toEqual([200, 409]);
  expect(lost.body.errors).toMatchObject([{ code: 'conflict', field: 'name', current: won.body.values.name }]);
});

test('a change by plain SQL is a conflict only for the field that it touched', async () => {
  await db.query('UPDATE people SET age = 40 WHERE id = 1');
  const path = `${records('people')}/1`;
  expect((await api.patch(path, { values: { age: 41 }, previous: { age: null } })).status).toBe(409);
  expect((await api.patch(path, { values: { name: 'Ade' }, previous: { name: 'Ada' } })).body.values.age).toBe(40);
});

test.each(['people/records/x', 'people/records/99999999999', 'days/records/a', 'hosts/records/nowhere'])(
  '%s names no record',
  async (path) => {
    expect((await api.patch(`/api/resources/${path}`, { values: {} })).status).toBe(404);
    expect((await api.delete(`/api/resources/${path}`)).status).toBe(404);
  },
);

test.each([
  {},
  { values: [] },
  { values: null },
  '{"values": {"__proto__": 1}}',
  { values: { id: 7 } },
  { values: {}, previous: { nope: 1 } },
])('the update %j is a bad request', async (body) =>
  expect((await api.patch(`${records('people')}/1`, body)).status).toBe(400),
);

test('a view, and a back office that is not writable, refuse changes', async () => {
  expect((await api.post(records('names'), { values: { name: 'x' } })).body.code).toBe('read_only');
  const closed = await startBackroom({ database: db, home });
  const answer = await closed.api.delete(`${records('big')}/9007199254740992`).finally(closed.stop);
  expect([answer.status, answer.body.code]).toEqual([403, 'read_only']);
});

test('metadata tells a form what it needs', async () => {
  const { data } = (await api.get('/api/resources')).body;
  const find = (list, name) => list.find((item) => item.name === name);
  const field = (resource, name) => find(find(data, resource).fields, name);
  expect(field('things', 'price')).toMatchObject({ editable: true, required: false, precision: 20, scale: 4 });
  expect(field('things', 'code').max_length).toBe(3);
  expect(field('things', 'id')).toMatchObject({ creatable: false, editable: false });
  expect(field('big', 'id')).toMatchObject({ creatable: true, editable: false, required: true });
  expect(field('people', 'status').required).toBe(false);
  expect(find(find(data, 'people').relations, 'boss')).toMatchObject({ via: ['boss_id'], held_by: 'self' });
});
