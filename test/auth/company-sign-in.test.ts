import { generateKeyPairSync } from 'node:crypto';
import { createServer } from '../../src/index.js';
import { ADMIN, client, startBackroom } from '../support/app.js';
import { answerTo, startProvider, visitor } from './provider.js';
import { resetPasswordOn } from './reset-password.js';

const START = '/api/auth/oidc/start';
const CALLBACK = '/api/auth/oidc/callback';
const PUBLIC_URL = 'https://backroom.example';
const REGION = 'https://acme.example/region';

const sql = `CREATE TABLE shops (id int PRIMARY KEY, region text);
  INSERT INTO shops VALUES (1, 'north'), (2, 'south'), (3, NULL)`;
const scope = {
  conditional: 'and',
  expressions: [{ property: 'region', operator: 'eq', values: [{ user: 'region' }] }],
};
const shared = {
  jobs: false,
  trustProxy: 'loopback',
  roles: [{ name: 'agent', permissions: { shops: { can: ['read'], scope } } }],
};
const roles = [
  { group: 'it', role: 'admin' },
  { group: 'support', role: 'agent' },
];

let idp, backroom, oidc;
const others = [];

beforeAll(async () => {
  idp = await startProvider();
  oidc = { ...idp.options, roles, attributes: { region: REGION } };
  backroom = await startBackroom({ sql, options: { ...shared, oidc } });
  idp.serve(backroom.url + CALLBACK, PUBLIC_URL + CALLBACK);
});
afterEach(() => Promise.all(others.splice(0).map((other) => other.close())));
afterAll(async () => {
  await backroom.stop();
  await idp.stop();
});

async function anotherInstance(options) {
  const server = await createServer({ databaseUrl: backroom.db.url, ...shared, oidc, ...options });
  others.push(server);
  return server.listen(0);
}

/** Goes as far as the provider's answer. `alter` changes the request that the provider gets. */
async function begin(subject, claims = {}, { query = '', url = backroom.url, provider = idp, alter = {} } = {}) {
  provider.people[subject] = claims && { email: `${subject}@example.com`, groups: ['support'], ...claims };
  const visit = visitor();
  const asked = new URL((await visit(url + START + query)).location);
  for (const [name, value] of Object.entries<string>(alter)) asked.searchParams.set(name, value);
  return { visit, asked, answer: await answerTo(asked, subject) };
}

async function finish({ visit, answer }) {
  const { location, set } = await visit(answer);
  const token = visit.cookies.get('backroom_session');
  const api = client(backroom.url, token);
  return { location, set, api, me: token && (await api.get('/api/auth/me')).body };
}

const signInAs = async (...args: Parameters<typeof begin>) => finish(await begin(...args));
const refused = (cause) => ({ location: `/#sign-in-failed=${cause}`, me: undefined });
const lastEvent = async () =>
  (
    await backroom.db.query(
      `SELECT action, actor, details FROM backroom.audit_events WHERE action LIKE 'auth.%' ORDER BY id DESC LIMIT 1`,
    )
  )[0];
const shopsOf = async ({ api }) => (await api.get('/api/resources/shops')).body.data.map(({ key }) => key).sort();

test('the groups give a role, a claim gives the scope, and the user is back on their page', async () => {
  const flow = await begin(
    'ada',
    { email: 'Ada@Example.com', [REGION]: 'north' },
    { query: '?return_to=/r/shops?id=1' },
  );
  expect(Object.fromEntries(flow.asked.searchParams)).toMatchObject({
    response_type: 'code',
    code_challenge_method: 'S256',
  });
  const ada = await finish(flow);
  expect(ada).toMatchObject({
    location: '/r/shops?id=1',
    me: { email: 'ada@example.com', role: 'agent', issuer: idp.url },
  });
  expect([...flow.visit.cookies.keys()]).toEqual(['backroom_session']);
  expect(await shopsOf(ada)).toEqual(['1']);
  expect(await lastEvent()).toMatchObject({
    action: 'auth.sign_in',
    actor: 'ada@example.com',
    details: { method: 'oidc', issuer: idp.url, subject: 'ada' },
  });
});

test.each([
  [
    ['north', 'south'],
    ['1', '2'],
  ],
  [null, []],
  [[null], []],
  [{ name: 'north' }, []],
  ['no\0rth', []],
])('the claim %j opens the shops %j', async (region, shops) => {
  expect(await shopsOf(await signInAs('ben', { [REGION]: region }))).toEqual(shops);
});

test('each sign-in refreshes the role and the email, by the order of the mapping', async () => {
  const first = await signInAs('cy', { groups: ['support', 'it'] });
  expect(first.me.role).toBe('admin');
  const second = await signInAs('cy', { groups: 'support', email: 'cyrus@example.com' });
  expect(second.me).toMatchObject({ id: first.me.id, role: 'agent', email: 'cyrus@example.com' });
  expect((await first.api.get('/api/users')).status).toBe(403);
});

test('someone who has left their group is refused, and loses their sessions and API tokens', async () => {
  const { api } = await signInAs('dee');
  const { token } = (await api.post('/api/auth/api-tokens', { name: 'Script' })).body;
  expect(await signInAs('dee', { groups: ['Support'] })).toMatchObject(refused('no_role'));
  expect((await lastEvent()).details).toMatchObject({ email: 'dee@example.com', groups: ['Support'] });
  for (const old of [api, client(backroom.url, token)]) expect((await old.get('/api/auth/me')).status).toBe(401);
});

test.each([
  { _claim_names: { groups: 'graph' }, _claim_sources: { graph: { endpoint: 'https://graph.example/groups' } } },
  { hasgroups: true },
])('someone whose groups are left out with %j is told so, and keeps their sessions and API tokens', async (claims) => {
  const { api } = await signInAs('manny');
  const { token } = (await api.post('/api/auth/api-tokens', { name: 'Script' })).body;
  expect(await signInAs('manny', { groups: undefined, ...claims })).toMatchObject(refused('groups_left_out'));
  expect((await lastEvent()).details).toMatchObject({ email: 'manny@example.com', cause: 'groups_left_out' });
  for (const old of [api, client(backroom.url, token)]) expect((await old.get('/api/auth/me')).status).toBe(200);
});

test('a provider that does not unescape Basic credentials accepts ours', async () => {
  const credentials = { clientId: '12-ab.apps.example.com', clientSecret: 'SECRET-a_b' };
  const provider = await startProvider({ client: credentials, decodesBasic: false });
  try {
    const url = await anotherInstance({ oidc: { ...provider.options, roles } });
    provider.serve(url + CALLBACK);
    const { visit, answer } = await begin('goo', {}, { url, provider });
    expect((await visit(answer)).location).toBe('/');
  } finally {
    await provider.stop();
  }
});

test.each([
  ['no_role', { groups: undefined }],
  ['no_email', { email: undefined }],
  ['no_email', { email: 'not an address' }],
  ['unverified_email', { email_verified: false }],
  ['email_taken', { email: ADMIN.email.toUpperCase(), email_verified: true }],
  ['provider_refused', null],
])('%s: %j makes no account, and is audited', async (cause, claims) => {
  const before = (await backroom.api.get('/api/users')).body;
  expect(await signInAs('eve', claims)).toMatchObject(refused(cause));
  expect((await backroom.api.get('/api/users')).body).toEqual(before);
  expect(await lastEvent()).toMatchObject({ action: 'auth.sign_in_failed', details: { method: 'oidc', cause } });
});

test('an email opens nobody else’s company account, until an administrator hands it over', async () => {
  const fay = await signInAs('fay');
  expect(await signInAs('new-fay', { email: fay.me.email })).toMatchObject(refused('email_taken'));
  await backroom.api.post(`/api/users/${fay.me.id}/hand-over`);
  expect((await fay.api.get('/api/auth/me')).status).toBe(401);
  expect((await signInAs('new-fay', { email: fay.me.email })).me.id).toBe(fay.me.id);
  expect(await signInAs('fay')).toMatchObject(refused('email_taken'));
});

test('a local account that is handed over keeps its id and loses its password', async () => {
  const gus = { email: 'gus@example.com', password: 'the password of Gus' };
  const { id } = (await backroom.api.post('/api/users', { ...gus, role: 'admin' })).body;
  expect((await backroom.api.post(`/api/users/${id}/hand-over`)).body).toMatchObject({ origin: 'oidc' });
  expect((await client(backroom.url).post('/api/auth/tokens', gus)).status).toBe(401);
  expect(await signInAs('gus', { email_verified: false })).toMatchObject(refused('unverified_email'));
  expect((await signInAs('gus')).me).toMatchObject({ id, role: 'agent' });
});

test('the last administrator with a password stays, and a company user gets no password', async () => {
  const hal = await signInAs('hal', { groups: ['it'] });
  const { id } = (await backroom.api.get('/api/auth/me')).body;
  expect((await hal.api.post(`/api/users/${id}/hand-over`)).body.code).toBe('last_administrator');
  expect((await backroom.api.patch(`/api/users/${hal.me.id}`, { password: 'a way around' })).status).toBe(409);
  const reset = resetPasswordOn(backroom, hal.me.email, 'a way around');
  await expect(reset).rejects.toThrow(`uses company sign-in. The administrators are: ${ADMIN.email}.`);
});

test('a disabled user stays out, even under a new email', async () => {
  const { me } = await signInAs('ida');
  await backroom.api.patch(`/api/users/${me.id}`, { disabled: true });
  expect(await signInAs('ida', { email: 'ida2@example.com' })).toMatchObject(refused('user_disabled'));
});

test('an answer works once, and only in the browser that asked for it', async () => {
  const { visit, answer } = await begin('jo');
  const copy = visitor();
  for (const [name, value] of visit.cookies) copy.cookies.set(name, value);
  expect(await finish({ visit: (await begin('kim')).visit, answer })).toMatchObject(refused('expired'));
  expect((await finish({ visit, answer })).me.email).toBe('jo@example.com');
  expect(await finish({ visit: copy, answer })).toMatchObject(refused('invalid_response'));
});

test.each(['nonce', 'code_challenge'])('an answer to a request with another %s is refused', async (name) => {
  expect(await signInAs('lu', {}, { alter: { [name]: 'A'.repeat(43) } })).toMatchObject(refused('invalid_response'));
});

test.each([
  'https://a.example/',
  '//a.example',
  '/\\a.example',
  '/.//a.example',
  '/\t/a.example',
  'r/shops',
  '/r/../api/users',
])('return_to=%j leads home', async (page) => {
  expect((await signInAs('max', {}, { query: `?return_to=${encodeURIComponent(page)}` })).location).toBe('/');
});

test('tabs sign in side by side, and abandoned attempts do not pile up', async () => {
  const flow = await begin('ned');
  for (let tab = 0; tab < 3; tab++) await flow.visit(backroom.url + START);
  expect((await finish(flow)).me.email).toBe('ned@example.com');
  for (let tab = 0; tab < 5; tab++) await flow.visit(backroom.url + START);
  expect([...flow.visit.cookies.keys()].filter((name) => name !== 'backroom_session')).toHaveLength(4);
});

test('behind a proxy, the answer may land on another instance', async () => {
  const headers = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'backroom.example' };
  idp.people.oz = { email: 'oz@example.com', groups: ['support'] };
  const visit = visitor();
  const started = await visit(backroom.url + START, { headers });
  expect(started.set).toEqual([expect.stringMatching(/Path=\/api\/auth\/oidc; HttpOnly; Secure; SameSite=Lax$/)]);
  const answer = await answerTo(started.location, 'oz');
  const { location, set } = await visit(answer.replace(PUBLIC_URL, await anotherInstance({})), { headers });
  expect(location).toBe('/');
  expect(set[1]).toMatch(/^backroom_session=br_.*Secure; SameSite=Strict$/);
});

test('a provider that is down stops no start, and one with the same subjects gets nobody’s account', async () => {
  const provider = await startProvider({ inIdToken: true });
  others.push({ close: provider.stop });
  const url = await anotherInstance({ oidc: { ...provider.options, roles, groupsClaim: 'realm.roles' } });
  expect((await visitor()(`${url}${START}?return_to=/r/shops`)).location).toBe(
    '/r/shops#sign-in-failed=provider_unavailable',
  );
  provider.serve(url + CALLBACK);
  const [first, realm] = [await signInAs('pat'), { roles: ['it'] }];
  expect(await signInAs('pat', { realm }, { url, provider })).toMatchObject(refused('email_taken'));
  const { me } = await signInAs('pat', { realm, email: 'pat2@example.com' }, { url, provider });
  expect([me.role, me.id === first.me.id]).toEqual(['admin', false]);
  const flow = await begin('pat', { realm }, { url, provider });
  provider.down = true;
  expect(await finish(flow)).toMatchObject(refused('provider_unavailable'));
});

test('an ID token that the published key did not sign is refused', async () => {
  const url = await anotherInstance({ oidc: { ...oidc, redirectUri: PUBLIC_URL + CALLBACK } });
  const { visit, answer } = await begin('quin', {}, { url });
  const { publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  idp.keys = [{ ...publicKey.export({ format: 'jwk' }), kid: 'current' }];
  const outcome = await finish({ visit, answer: answer.replace(PUBLIC_URL, url) }).finally(() => delete idp.keys);
  expect(outcome).toMatchObject(refused('invalid_response'));
  expect((await lastEvent()).details.error).toContain('signature');
});

test('declaring an email in code gives its role to nobody who came through the provider', async () => {
  const { api, me } = await signInAs('rae');
  await anotherInstance({ users: [{ email: me.email, role: 'admin' }] });
  expect((await api.get('/api/auth/me')).status).toBe(401);
  expect(await signInAs('rae')).toMatchObject(refused('email_taken'));
});

test('with passwords off, none opens anything, and API tokens go on', async () => {
  const url = await anotherInstance({ passwordSignIn: false });
  for (const route of ['tokens', 'session']) {
    expect((await client(url).post(`/api/auth/${route}`, ADMIN)).body).toMatchObject({
      status: 403,
      code: 'password_sign_in_off',
    });
  }
  const { token } = (await backroom.api.post('/api/auth/api-tokens', { name: 'Script' })).body;
  expect((await client(url, token).get('/api/resources/shops')).body.data).toHaveLength(3);
});

test('stray callbacks cannot fill the audit log', async () => {
  const url = await anotherInstance({ signIn: { failuresPerAddress: 2 } });
  for (const query of ['', '?state=a&state=b', `?state=${'A'.repeat(43)}`, '?code=1']) {
    const { location } = await visitor()(url + CALLBACK + query, { headers: { 'x-forwarded-for': '192.0.2.7' } });
    expect(location).toBe('/#sign-in-failed=expired');
  }
  expect(await backroom.db.query(`SELECT FROM backroom.audit_events WHERE address = '192.0.2.7'`)).toHaveLength(2);
});
