import { createHash } from 'node:crypto';
import { Controller, Get } from '@nestjs/common';
import { Endpoint } from '../../src/modules/platform/http/endpoint.js';
import { Probe, serveAlso } from '../http/probe.js';
import { ADMIN, client, signIn, startBackroom } from '../support/app.js';

let backroom, anyone;

beforeAll(async () => {
  serveAlso(Probe);
  backroom = await startBackroom({ options: { jobs: false } });
  anyone = client(backroom.url);
});
afterAll(() => backroom.stop());

const attempt = (email, password) => anyone.post('/api/auth/tokens', { email, password });
const statusOf = async (api) => (await api.get('/api/auth/me')).status;
const hashOf = (token) => createHash('sha256').update(token).digest();

test('the first administrator signs in, whatever the case of the address', async () => {
  const { body } = await attempt('Admin@EXAMPLE.com', ADMIN.password);
  expect(Date.parse(body.expires_at)).toBeGreaterThan(Date.now());
  const me = await client(backroom.url, body.token).get('/api/auth/me');
  expect(me.body).toEqual({
    id: expect.any(String),
    email: ADMIN.email,
    role: 'admin',
    attributes: {},
    credential: 'session',
    token_id: expect.any(String),
  });
});

test('an unknown user and a wrong password get the same answer', async () => {
  const [unknown, wrong] = [await attempt('nobody@example.com', ADMIN.password), await attempt(ADMIN.email, '')];
  expect(unknown.body).toMatchObject({ status: 401, code: 'invalid_credentials' });
  expect({ ...unknown.body, request_id: '' }).toEqual({ ...wrong.body, request_id: '' });
});

test('neither a password nor a token is stored, and equal passwords hash differently', async () => {
  await backroom.as({ email: 'twin@example.com', role: 'ops', password: ADMIN.password });
  const users = await backroom.db.query('SELECT password_hash FROM backroom.users');
  expect(new Set(users.map((user) => user.password_hash)).size).toBe(users.length);
  for (const user of users) expect(user.password_hash).toMatch(/^scrypt\$/);
  const [{ stored }] = await backroom.db.query(`
    SELECT string_agg(u::text || t::text || encode(t.hash, 'escape'), '') AS stored
    FROM backroom.users u, backroom.tokens t`);
  expect(stored).not.toContain(ADMIN.password);
  expect(stored).not.toContain(backroom.api.token);
});

test('an address belongs to one user, whatever its case', async () => {
  await expect(backroom.as({ email: 'ADMIN@example.com', role: 'ops' })).rejects.toMatchObject({ code: 'email_taken' });
});

test('signing out ends that token and no other', async () => {
  const second = await signIn(backroom.url);
  expect((await second.delete('/api/auth/tokens/current')).status).toBe(204);
  expect([await statusOf(second), await statusOf(backroom.api)]).toEqual([401, 200]);
});

test('an expired token is refused, and forgotten at the next sign-in', async () => {
  const old = await signIn(backroom.url);
  await backroom.db.query('UPDATE backroom.tokens SET expires_at = now() WHERE hash = $1', [hashOf(old.token)]);
  expect(await statusOf(old)).toBe(401);
  await signIn(backroom.url);
  expect(await backroom.db.query('SELECT FROM backroom.tokens WHERE hash = $1', [hashOf(old.token)])).toEqual([]);
});

test('a change to a user counts at once', async () => {
  const user = { email: 'ops@example.com', password: 'pw', role: 'ops', attributes: { regions: ['FR', 'DE'] } };
  const ops = await backroom.as(user);
  const change = (set) => backroom.db.query(`UPDATE backroom.users SET ${set} WHERE email = $1`, [user.email]);
  expect((await ops.get('/api/auth/me')).body.attributes).toEqual(user.attributes);
  expect((await ops.get('/api/probe/admin')).body).toMatchObject({ status: 403, code: 'forbidden' });
  await change(`role = 'admin'`);
  expect((await ops.get('/api/probe/admin')).status).toBe(200);
  await change('disabled_at = now()');
  expect([await statusOf(ops), (await attempt(user.email, user.password)).status]).toEqual([401, 401]);
  await change('disabled_at = NULL, password_hash = NULL');
  expect((await attempt(user.email, '')).status).toBe(401);
});

test.each([
  ['is not an endpoint', Get('/api/careless')],
  ['states no access', Endpoint({ method: 'GET', path: '/api/careless', summary: '' } as never)],
])('a route that %s stops the start', async (_, declared) => {
  @Controller()
  class Careless {
    @declared
    list() {}
  }
  serveAlso(Careless);
  await expect(startBackroom({ database: backroom.db })).rejects.toThrow('Careless.list must be declared with');
});
