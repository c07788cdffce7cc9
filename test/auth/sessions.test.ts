import { StartupError } from '../../src/modules/platform/settings/startup-error.js';
import { ADMIN, client, signIn, startBackroom } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { resetPasswordOn } from './reset-password.js';

const password = 'another password';
const options = { jobs: false, signIn: { idleSeconds: 600, sessionSeconds: 3600 } };
let backroom, anyone;

beforeAll(async () => {
  const sql = `DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET synchronous_commit = on', current_database()); END $$`;
  backroom = await startBackroom({ sql, options });
  anyone = client(backroom.url);
});
afterAll(() => backroom.stop());

const statusOf = async (api) => (await api.get('/api/auth/me')).status;
const me = async (api) => (await api.get('/api/auth/me')).body;
const apiToken = async (api) =>
  client(backroom.url, (await api.post('/api/auth/api-tokens', { name: 'Job' })).body.token);
const age = (id, seconds) =>
  backroom.db.query(`UPDATE backroom.tokens SET last_used_at = last_used_at - $2 * interval '1 s' WHERE id = $1`, [
    id,
    seconds,
  ]);

test('a session ends when it lies idle, and use keeps it alive', async () => {
  const session = await signIn(backroom.url);
  const { token_id } = await me(session);
  for (const [seconds, status] of [
    [500, 200],
    [500, 200],
    [601, 401],
  ]) {
    await age(token_id, seconds);
    expect(await statusOf(session)).toBe(status);
  }
  const [listed] = (await backroom.api.get('/api/auth/tokens')).body.data;
  expect(listed.id).not.toBe(token_id);
  expect(Date.parse(listed.expires_at) - Date.parse(listed.created_at)).toBe(3_600_000);
});

test('noting the use of a token waits for no flush, while signing in and out do', async () => {
  await backroom.db.query(`
    CREATE TABLE backroom.commits (n serial, operation text, synchronous text);
    CREATE FUNCTION backroom.note_commit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      INSERT INTO backroom.commits (operation, synchronous) VALUES (TG_OP, current_setting('synchronous_commit'));
      RETURN NULL;
    END $$;
    CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT OR UPDATE OR DELETE ON backroom.tokens INITIALLY DEFERRED
      FOR EACH ROW WHEN (current_setting('application_name') <> '') EXECUTE FUNCTION backroom.note_commit()`);
  const session = await signIn(backroom.url);
  await age((await me(session)).token_id, 100);
  expect([await statusOf(session), await statusOf(session)]).toEqual([200, 200]);
  await session.delete('/api/auth/tokens/current');
  expect(await backroom.db.query('SELECT operation, synchronous FROM backroom.commits ORDER BY n')).toEqual([
    { operation: 'INSERT', synchronous: 'on' },
    { operation: 'UPDATE', synchronous: 'off' },
    { operation: 'DELETE', synchronous: 'on' },
  ]);
});

test('an API token has a name, never lies idle, cannot make another, and is revoked by its id', async () => {
  const program = await apiToken(backroom.api);
  const { token_id, credential } = await me(program);
  await age(token_id, 100_000);
  expect([credential, await statusOf(program)]).toEqual(['api', 200]);
  expect((await program.post('/api/auth/api-tokens', { name: 'More' })).status).toBe(403);
  const listed = await backroom.api.get('/api/auth/tokens');
  expect(listed.body.data[0]).toMatchObject({ id: token_id, kind: 'api', name: 'Job' });
  expect(listed.text).not.toContain(program.token);
  expect((await backroom.api.delete(`/api/auth/tokens/${token_id}`)).status).toBe(204);
  expect(await statusOf(program)).toBe(401);
  const events = await backroom.db.query(
    `SELECT action FROM backroom.audit_events WHERE details->>'token_id' = $1 ORDER BY id`,
    [token_id],
  );
  expect(events).toEqual([{ action: 'token.create' }, { action: 'token.revoke' }]);
});

test("an administrator lists and revokes a user's tokens", async () => {
  const session = await backroom.as({ email: 'ada@example.com', role: 'ops' });
  const program = await apiToken(session);
  const { id, token_id } = await me(session);
  expect((await backroom.api.get(`/api/users/${id}/tokens`)).body.data).toHaveLength(2);
  await backroom.api.delete(`/api/users/${id}/tokens/${token_id}`);
  expect([await statusOf(session), await statusOf(program)]).toEqual([401, 200]);
  await backroom.api.delete(`/api/users/${id}/tokens`);
  expect(await statusOf(program)).toBe(401);
});

test('changing a password needs the current one, and ends the other sessions', async () => {
  const email = 'bo@example.com';
  const here = await backroom.as({ email, role: 'ops' });
  const there = await signIn(backroom.url, { email, password });
  const change = (current_password) =>
    here.put('/api/auth/password', { current_password, new_password: 'a new password' });
  expect((await change('a guess')).body).toMatchObject({ status: 400, pointer: '/current_password' });
  expect((await change(password)).status).toBe(204);
  expect([await statusOf(here), await statusOf(there)]).toEqual([200, 401]);
  expect(await statusOf(await signIn(backroom.url, { email, password: 'a new password' }))).toBe(200);
});

test('reset-password prints a password that works, and revokes what the old one opened', async () => {
  const email = 'lost@example.com';
  const program = await apiToken(await backroom.as({ email, role: 'admin' }));
  const { code, stdout } = await runCli(['reset-password', email, '--database-url', backroom.db.url]);
  const fresh = await signIn(backroom.url, { email, password: /password: (\S+)/.exec(stdout)[1] });
  expect([code, await statusOf(fresh), await statusOf(program)]).toEqual([0, 200, 401]);
  const unknown = resetPasswordOn(backroom, 'who@example.com', password);
  await expect(unknown).rejects.toThrow(StartupError);
  await expect(unknown).rejects.toThrow(`are: ${ADMIN.email}, ${email}.`);
});

describe('a cookie', () => {
  let header, cookie;
  beforeAll(async () => {
    const opened = await anyone.post('/api/auth/session', ADMIN, { 'x-forwarded-proto': 'https' });
    expect(opened.text).not.toContain('br_');
    header = opened.headers.get('set-cookie');
    cookie = header.split(';')[0];
  });

  test('is kept from scripts and other sites, and takes no stranger at their word about HTTPS', () => {
    expect(header.split('; ').slice(1).sort()).toEqual(['HttpOnly', 'Max-Age=3600', 'Path=/', 'SameSite=Strict']);
  });

  test.each([
    [{ 'sec-fetch-site': 'cross-site' }],
    [{ 'sec-fetch-site': 'same-site' }],
    [{ origin: 'http://127.0.0.1:1' }],
    [{ origin: 'null' }],
  ])('is neither taken nor given with %j', async (headers) => {
    const used = await anyone.delete('/api/auth/session', undefined, { cookie, ...headers });
    const asked = await anyone.post('/api/auth/session', ADMIN, headers);
    expect([used.body.code, asked.body.code]).toEqual(['cross_site_request', 'cross_site_request']);
    expect((await backroom.api.get('/api/auth/me', undefined, headers)).status).toBe(200);
  });

  test('works from our own pages until sign-out, which is logged like the sign-in', async () => {
    const show = () => anyone.get('/api/auth/me', undefined, { cookie, 'sec-fetch-site': 'same-origin' });
    const { token_id } = (await show()).body;
    const closed = await anyone.delete('/api/auth/session', undefined, { cookie, origin: backroom.url });
    expect(closed.headers.get('set-cookie')).toMatch(/^backroom_session=; Max-Age=0/);
    expect((await show()).status).toBe(401);
    const events = await backroom.db.query(
      `SELECT action, actor, address FROM backroom.audit_events WHERE details->>'token_id' = $1 ORDER BY id`,
      [token_id],
    );
    const by = { actor: ADMIN.email, address: '127.0.0.1' };
    expect(events).toEqual(['auth.sign_in', 'auth.sign_out'].map((action) => ({ action, ...by })));
  });
});
