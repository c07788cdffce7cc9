import { ADMIN, client, signIn, startBackroom } from '../support/app.js';

const password = 'a long password';
const roles = [{ name: 'ops', permissions: {} }];
let backroom, api;

beforeAll(async () => {
  backroom = await startBackroom({ options: { roles, jobs: false } });
  api = backroom.api;
});
afterAll(() => backroom.stop());

const make = async (email, more = {}) => (await api.post('/api/users', { email, password, role: 'ops', ...more })).body;
const statusOf = async (who) => (await who.get('/api/auth/me')).status;

test('a user is made, changed and deleted, each with an event that holds no password', async () => {
  const made = await make('Ada@Example.com', { attributes: { regions: ['FR'] } });
  expect(made).toMatchObject({ email: 'ada@example.com', role: 'ops', disabled: false, editable: true });
  const path = `/api/users/${made.id}`;
  const patched = await api.patch(path, '{"attributes": {"desk": 9007199254740993}}');
  expect(patched.body.attributes).toEqual({ desk: '9007199254740993' });
  expect((await api.put(path, { email: made.email, role: 'ops' })).body).toEqual({ ...made, attributes: {} });
  expect((await api.get('/api/users')).body.data.map(({ email }) => email)).toEqual([made.email, ADMIN.email]);
  expect([(await api.delete(path)).status, (await api.get(path)).status]).toEqual([204, 404]);
  const events = await backroom.db.query(
    `SELECT action, e::text FROM backroom.audit_events e WHERE details->>'user_id' = $1 ORDER BY id`,
    [made.id],
  );
  expect(events.map(({ action }) => action)).toEqual(['user.create', 'user.update', 'user.update', 'user.delete']);
  expect(JSON.stringify(events)).not.toMatch(/scrypt|long password/);
});

test.each([
  [{ role: 'opps' }, 'unknown_role', '/role'],
  [{ password: 'short' }, 'weak_password', '/password'],
  [{ email: 'ADMIN@example.com' }, 'email_taken', '/email'],
  [{ email: 'no address' }, 'invalid_request', '/email'],
  [{ attributes: { role: 'admin' } }, 'invalid_request', '/attributes'],
  [{ attributes: { deep: {} } }, 'invalid_request', '/attributes/deep'],
])('a user with %j is refused', async (fields, code, pointer) => {
  expect(await make('bad@example.com', fields)).toMatchObject({ code, pointer });
});

test('disabling ends every session, and enabling brings none back', async () => {
  const { id, email } = await make('bo@example.com');
  const bo = await signIn(backroom.url, { email, password });
  await api.patch(`/api/users/${id}`, { disabled: true });
  expect(await statusOf(bo)).toBe(401);
  await api.patch(`/api/users/${id}`, { disabled: false });
  expect([await statusOf(bo), await statusOf(await signIn(backroom.url, { email, password }))]).toEqual([401, 200]);
});

test('declared users are read-only, can be disabled, and are disabled when they leave the options', async () => {
  const user = { email: 'coded@example.com', password, role: 'ops' };
  const restart = async (users) => (await startBackroom({ database: backroom.db, options: { roles, users } })).stop();
  const find = async () => (await api.get('/api/users')).body.data.find(({ email }) => email === user.email);
  await restart([user]);
  const coded = await signIn(backroom.url, user);
  const { id, ...shown } = await find();
  expect(shown).toMatchObject({ origin: 'code', editable: false });
  expect((await api.patch(`/api/users/${id}`, { role: 'admin' })).body.code).toBe('user_read_only');
  expect((await api.delete(`/api/users/${id}`)).body.code).toBe('user_read_only');
  await restart([{ ...user, attributes: { desk: 4 } }]);
  expect((await coded.get('/api/auth/me')).body.attributes).toEqual({ desk: 4 });
  await api.patch(`/api/users/${id}`, { disabled: true });
  await restart([user]);
  expect(await find()).toMatchObject({ origin: 'code', disabled: true });
  await api.patch(`/api/users/${id}`, { disabled: false });
  await restart([]);
  expect(await find()).toMatchObject({ origin: 'api', disabled: true });
  await expect(restart([{ ...user, role: 'opps' }])).rejects.toThrow('Did you mean `ops`?');
});

describe('the last administrator', () => {
  test('cannot be deleted, demoted or disabled, though one with no password exists', async () => {
    await make('locked-out@example.com', { role: 'admin', password: undefined });
    const path = `/api/users/${(await api.get('/api/auth/me')).body.id}`;
    const answers = [
      await api.delete(path),
      await api.patch(path, { role: 'ops' }),
      await api.patch(path, { disabled: true }),
    ];
    expect(answers.map(({ body }) => body.code)).toEqual(Array(3).fill('last_administrator'));
    expect(await statusOf(api)).toBe(200);
  });

  test('remains when all of them step down at once', async () => {
    const admins = [client(backroom.url, api.token)];
    for (const name of ['a', 'b']) admins.push(await backroom.as({ email: `${name}@example.com`, role: 'admin' }));
    const ids = await Promise.all(admins.map(async (admin) => (await admin.get('/api/auth/me')).body.id));
    for (let round = 0; round < 10; round++) {
      const answers = await Promise.all(
        admins.map((admin, at) => admin.patch(`/api/users/${ids[at]}`, { role: 'ops' })),
      );
      expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 409]);
      await backroom.db.query(`UPDATE backroom.users SET role = 'admin' WHERE id = ANY($1)`, [ids]);
    }
  });
});
