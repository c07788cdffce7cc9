import { jest } from '@jest/globals';
import { Module, UnauthorizedException } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Database } from '../../src/db/database.js';
import { render } from '../../src/db/sql.js';
import { and, BackroomModule, where } from '../../src/index.js';
import { ADMIN, client, signIn } from '../support/app.js';
import { createDatabase } from '../support/database.js';

const scope = and(where('desk', 'eq', { user: 'desk' }));
let db, app, url, admin, identity;

function identify(request) {
  if (request.headers['x-staff'] === 'expired') throw new UnauthorizedException();
  return request.headers['x-staff'] ? identity : undefined;
}

beforeAll(async () => {
  db = await createDatabase(
    'CREATE TABLE notes (id int PRIMARY KEY, desk int); INSERT INTO notes VALUES (1, 1), (2, 2)',
  );
  const roles = [{ name: 'ops', permissions: { notes: { can: ['read' as const], scope } } }];
  const options = { databaseUrl: db.url, admin: ADMIN, jobs: false, trustProxy: 1, roles, identify };
  @Module({ imports: [BackroomModule.forRoot(options)] })
  class Host {}
  app = await NestFactory.create(Host, { logger: false });
  await app.listen(0, '127.0.0.1');
  url = `${await app.getUrl()}/backroom`;
  admin = await signIn(url);
});
afterAll(async () => {
  await app.close();
  await db.drop();
});
beforeEach(() => {
  identity = { email: 'Ada@example.com', role: 'ops', attributes: { desk: 1 } };
});

const get = (path, headers = {}) => client(url).get(path, undefined, { 'x-staff': 'yes', ...headers });
const notes = async () => (await get('/api/resources/notes')).body.data.map(({ key }) => key);

test("the host's user gets one row, even from requests sent together, and follows what the host says", async () => {
  const [first, second] = await Promise.all([get('/api/auth/me'), get('/api/auth/me')]);
  expect(first.body).toMatchObject({ id: second.body.id, email: 'ada@example.com', credential: 'host' });
  expect(await notes()).toEqual(['1']);
  identity.attributes.desk = 2;
  expect(await notes()).toEqual(['2']);
  const events = await db.query(`SELECT action FROM backroom.audit_events WHERE details->>'user_id' = $1 ORDER BY id`, [
    first.body.id,
  ]);
  expect(events).toEqual([{ action: 'user.create' }, { action: 'user.update' }]);
});

test('one statement finds the account, its role and whether a segment has changed', async () => {
  await notes();
  const spy = jest.spyOn(Database.prototype, 'frequent');
  await notes();
  const statements = spy.mock.calls.map(([statement]) => render(statement).text);
  spy.mockRestore();
  expect(statements.filter((text) => /backroom\.(users|roles|segments)/.test(text))).toHaveLength(1);
});

test("no identity, the host's refusal and a request from another site are turned away", async () => {
  expect((await client(url).get('/api/auth/me')).status).toBe(401);
  expect((await get('/api/auth/me', { 'x-staff': 'expired' })).status).toBe(401);
  expect((await get('/api/auth/me', { 'sec-fetch-site': 'cross-site' })).body.code).toBe('cross_site_request');
  expect((await get('/api/auth/me', { authorization: 'Bearer of-the-host' })).status).toBe(200);
});

test("the host's user gets no token that would outlast them, and can be disabled", async () => {
  expect((await client(url).post('/api/auth/api-tokens', { name: 'Job' }, { 'x-staff': 'yes' })).status).toBe(403);
  await admin.patch(`/api/users/${(await get('/api/auth/me')).body.id}`, { disabled: true });
  expect((await get('/api/auth/me')).body.code).toBe('user_disabled');
});

test("sharing the administrator's email gives none of their rights", async () => {
  identity.email = ADMIN.email;
  expect((await get('/api/users')).body.code).toBe('last_administrator');
});

test('an account that the host takes over loses its password and sessions', async () => {
  const local = { email: 'bo@example.com', password: 'a long password' };
  await admin.post('/api/users', { ...local, role: 'ops' });
  const session = await signIn(url, local);
  identity = { email: local.email, role: 'admin' };
  expect((await get('/api/users')).status).toBe(200);
  expect((await session.get('/api/auth/me')).status).toBe(401);
  expect((await client(url).post('/api/auth/tokens', local)).status).toBe(401);
});

test('a cookie keeps to the mount path, and to HTTPS behind a trusted proxy', async () => {
  const { headers } = await client(url).post('/api/auth/session', ADMIN, { 'x-forwarded-proto': 'https' });
  expect(headers.get('set-cookie').split('; ')).toEqual(expect.arrayContaining(['Path=/backroom', 'Secure']));
});
