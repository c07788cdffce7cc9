import { ADMIN, client, startBackroom } from '../support/app.js';

const signIn = { failuresPerAccount: 2, failuresPerAddress: 3 };
let proxied, direct;

beforeAll(async () => {
  proxied = await startBackroom({ options: { jobs: false, signIn, trustProxy: 'loopback' } });
  direct = await startBackroom({ database: proxied.db, options: { jobs: false, signIn } });
});
afterAll(async () => {
  await direct.stop();
  await proxied.stop();
});
beforeEach(() => proxied.db.query('DELETE FROM backroom.sign_in_attempts'));

// The addresses are only ever the text of a header.
const attempt = (server, email, password, from = '192.0.2.1') =>
  client(server.url).post('/api/auth/tokens', { email, password }, { 'x-forwarded-for': from });
const statuses = async (attempts) => (await Promise.all(attempts)).map(({ status }) => status).sort();

test('instances share the limit of an account, even for attempts sent together, until its window ends', async () => {
  const wrong = [1, 2, 3, 4, 5].map((n) => attempt(n % 2 ? proxied : direct, ADMIN.email, 'wrong', `192.0.2.${n}`));
  expect(await statuses(wrong)).toEqual([401, 401, 429, 429, 429]);
  const { body, headers } = await attempt(proxied, ADMIN.email.toUpperCase(), ADMIN.password);
  expect(body.code).toBe('too_many_attempts');
  expect(Number(headers.get('retry-after'))).toBeGreaterThan(600);
  const events = await proxied.db.query(
    `SELECT details->>'cause' AS cause FROM backroom.audit_events WHERE action = 'auth.sign_in_failed' ORDER BY 1`,
  );
  expect(events.map(({ cause }) => cause)).toEqual(['invalid_credentials', 'invalid_credentials', 'too_many_attempts']);
  await proxied.db.query('UPDATE backroom.sign_in_attempts SET ends_at = now()');
  expect((await attempt(direct, ADMIN.email, ADMIN.password)).status).toBe(201);
});

test('an IPv6 network shares one limit across accounts, and other addresses keep theirs', async () => {
  const wrong = [1, 2, 3, 4].map((n) => attempt(proxied, `u${n}@example.com`, 'wrong', `2001:db8::${n}`));
  expect(await statuses(wrong)).toEqual([401, 401, 401, 429]);
  expect((await attempt(proxied, ADMIN.email, ADMIN.password)).status).toBe(201);
});

test('without trustProxy a forwarded address is ignored', async () => {
  const wrong = [1, 2, 3, 4].map((n) => attempt(direct, `u${n}@example.com`, 'wrong', `192.0.2.${n}`));
  expect(await statuses(wrong)).toEqual([401, 401, 401, 429]);
});

test('right passwords use up nothing', async () => {
  for (let n = 0; n < 4; n++) expect((await attempt(direct, ADMIN.email, ADMIN.password)).status).toBe(201);
});

test('a password typed as the email is not logged', async () => {
  await attempt(direct, 'my real password', '');
  expect(await proxied.db.query(`SELECT FROM backroom.audit_events e WHERE e::text LIKE '%my real%'`)).toEqual([]);
});
