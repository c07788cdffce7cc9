import { randomUUID } from 'node:crypto';
import { and, defineAction } from '../../src/index.js';
import { PASSWORD, signIn, startBackroom } from '../support/app.js';

const SQL = `
  CREATE TABLE things (id serial PRIMARY KEY, name text NOT NULL, region text, iban text);
  INSERT INTO things (name, region) VALUES ('First', 'north')`;
const RECORDS = '/api/resources/things/records';
const options = {
  writable: true,
  jobs: false,
  actions: [defineAction('things', { name: 'touch', approval: true, run: () => {} })],
};

let one, two, clerk;
beforeAll(async () => {
  one = await startBackroom({ sql: SQL, options });
  two = await startBackroom({ database: one.db, home: one.home, options });
  await one.api.post('/api/roles', {
    name: 'clerk',
    permissions: { things: { can: ['read', 'create'], actions: ['touch'] } },
  });
  clerk = await one.as({ email: 'clerk@example.com', role: 'clerk' });
});
afterAll(async () => {
  await two.stop();
  await one.stop();
});

const newKey = () => ({ 'idempotency-key': randomUUID() });
const count = async (from) =>
  (await (from.startsWith('backroom.') ? one.home : one.db).query(`SELECT count(*)::int AS n FROM ${from}`))[0].n;

/** Sends a request to both instances at once, and then again. All three succeed, and one event is logged. */
async function thrice(method, path, body, action) {
  const [key, events] = [newKey(), `backroom.audit_events WHERE action = '${action}'`];
  const before = await count(events);
  const answers = await Promise.all([one, two].map(({ api }) => api[method](path, body, key)));
  answers.push(await two.api[method](path, body, key));
  const [first] = answers;
  expect(answers.filter(({ status }) => status >= 300).map(({ text }) => text)).toEqual([]);
  const identity = ({ status, body }) => [status, body?.id ?? body?.key ?? body?.name];
  expect(answers.map(identity)).toEqual(answers.map(() => identity(first)));
  expect(await count(events)).toBe(before + 1);
  return first.body;
}

test('a record and its notes are made, changed and deleted once', async () => {
  const { key } = await thrice('post', RECORDS, { values: { name: 'Once' } }, 'record.create');
  const record = `${RECORDS}/${key}`;
  await thrice('patch', record, { values: { name: 'Twice' }, previous: { name: 'Once' } }, 'record.update');
  const note = await thrice('post', `${record}/notes`, { text: 'Called' }, 'note.create');
  await thrice('delete', `${record}/notes/${note.id}`, undefined, 'note.delete');
  await thrice('delete', record, undefined, 'record.delete');
});

const chart = { name: 'All', type: 'number', resource: 'things' };
test.each([
  ['view', { name: 'Mine', resource: 'things', query: {} }, { name: 'Ours' }],
  ['segment', { name: 'all', resource: 'things', filter_group: and() }, { label: 'All' }],
  ['dashboard', { name: 'Mine', charts: [chart] }, { name: 'Ours' }],
  ['role', { name: 'guest', permissions: {} }, { permissions: { things: { can: ['read'] } } }],
  ['user', { email: 'new@example.com', role: 'clerk', password: PASSWORD }, { disabled: true }],
])('a %s is made, changed and deleted once', async (kind, body, changes) => {
  const { id, name } = await thrice('post', `/api/${kind}s`, body, `${kind}.create`);
  const path = `/api/${kind}s/${id ?? name}`;
  await thrice('patch', path, changes, `${kind}.update`);
  if (kind === 'dashboard') await thrice('post', `${path}/charts`, chart, 'dashboard.update');
  await thrice('delete', path, undefined, `${kind}.delete`);
});

test.each(['reject', 'cancel'])('a repeated %s of a request is reported as done', async (verb) => {
  const { body } = await clerk.post('/api/resources/things/actions/touch', { keys: ['1'] });
  const sent = verb === 'reject' ? { comment: 'No' } : undefined;
  await thrice('post', `/api/approvals/${body.id}/${verb}`, sent, `approval.${verb}`);
});

test('a key is for one request of one user, and a refusal does not use it up', async () => {
  const key = newKey();
  const create = (api, values) => api.post(RECORDS, { values }, key);
  expect((await create(one.api, { name: null })).status).toBeGreaterThanOrEqual(400);
  expect((await create(one.api, { name: 'Keyed' })).status).toBe(201);
  expect((await create(one.api, { name: 'Other' })).body.code).toBe('idempotency_key_reused');
  expect((await create(clerk, { name: 'Keyed' })).status).toBe(201);
  expect(await count(`things WHERE name IN ('Keyed', 'Other')`)).toBe(2);
  const long = await one.api.post(RECORDS, { values: { name: 'x' } }, { 'idempotency-key': 'x'.repeat(256) });
  expect(long.body.code).toBe('invalid_idempotency_key');
});

test('a key and its change commit together or not at all', async () => {
  await one.db.query(`
    CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'not now'; END $$;
    CREATE CONSTRAINT TRIGGER fail AFTER INSERT ON things DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fail()`);
  const key = newKey();
  const create = () => one.api.post(RECORDS, { values: { name: 'Late' } }, key);
  expect((await create()).status).toBe(422);
  await one.db.query('DROP FUNCTION fail CASCADE');
  expect(await count(`backroom.idempotency_keys WHERE key = '${key['idempotency-key']}'`)).toBe(0);
  expect([(await create()).status, await count(`things WHERE name = 'Late'`)]).toEqual([201, 1]);
});

test('a repeat is answered with the rights that the caller has now', async () => {
  const key = newKey();
  const create = () => clerk.post(RECORDS, { values: { name: 'Mine', region: 'north', iban: 'x' } }, key);
  const allow = (more) => one.api.patch('/api/roles/clerk', { permissions: { things: { can: ['read'], ...more } } });
  expect((await create()).body.values.iban).toBe('x');
  await allow({ hidden: ['iban'] });
  expect(Object.keys((await create()).body.values)).toEqual(['id', 'name', 'region']);
  await allow({ scope: and({ property: 'region', operator: 'eq', values: ['south'] }) });
  expect((await create()).status).toBe(404);
});

test('an API token is made once, and a password changed once, with neither secret kept', async () => {
  const [forToken, forPassword] = [newKey(), newKey()];
  const make = () => clerk.post('/api/auth/api-tokens', { name: 'Script' }, forToken);
  const { body: made } = await make();
  const again = await make();
  expect([again.status, again.body.code, again.body.token_id]).toEqual([409, 'token_already_made', made.id]);
  expect(await count(`backroom.tokens WHERE kind = 'api'`)).toBe(1);
  const change = (chosen) =>
    clerk.put('/api/auth/password', { current_password: PASSWORD, new_password: chosen }, forPassword);
  const statuses = [
    await change('a newer password'),
    await change('a newer password'),
    await change('yet another one'),
  ];
  expect(statuses.map(({ status }) => status)).toEqual([204, 204, 422]);
  await signIn(one.url, { email: 'clerk@example.com', password: 'a newer password' });
  const kept = JSON.stringify(await one.home.query('SELECT * FROM backroom.idempotency_keys'));
  expect([made.token, PASSWORD, 'a newer password'].filter((secret) => kept.includes(secret))).toEqual([]);
});

test('after a day a key is free again, and the others are cleared away', async () => {
  const key = newKey();
  const create = () => one.api.post(RECORDS, { values: { name: 'Daily' } }, key);
  await create();
  await one.home.query(`UPDATE backroom.idempotency_keys SET created_at = now() - interval '25 hours'`);
  await create();
  await create();
  expect([await count(`things WHERE name = 'Daily'`), await count('backroom.idempotency_keys')]).toEqual([2, 1]);
});
