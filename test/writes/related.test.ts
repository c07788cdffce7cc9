import { and, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';

const sql = `
  CREATE TABLE teams (id integer PRIMARY KEY, region text, name text);
  CREATE TABLE users (id integer PRIMARY KEY, team_id integer REFERENCES teams, region text, name text, salary integer, iban text);
  CREATE TABLE desks (id integer PRIMARY KEY, team_id integer NOT NULL REFERENCES teams);
  CREATE TABLE tags (id integer PRIMARY KEY, name text);
  CREATE TABLE user_tags (user_id integer REFERENCES users ON DELETE CASCADE, tag_id integer REFERENCES tags, PRIMARY KEY (user_id, tag_id));
  CREATE TABLE shelves (site text, n integer, PRIMARY KEY (site, n));
  CREATE TABLE boxes (id text PRIMARY KEY, site text NOT NULL, n integer, FOREIGN KEY (site, n) REFERENCES shelves);
  INSERT INTO shelves VALUES ('a/b', 1);
  INSERT INTO boxes (id, site) SELECT unnest(ARRAY['a/b', 'a#b', '50%', '..']), 'a/b';
  INSERT INTO tags VALUES (1, 'vip')`;

const ROWS = `
  TRUNCATE teams CASCADE;
  INSERT INTO teams VALUES (1, 'eu', 'Red'), (2, 'eu', 'Blue'), (3, 'us', 'Green');
  INSERT INTO users VALUES (1, 1, 'eu', 'Ada', 100, 'FR7630006000011234567894821'), (2, NULL, 'us', 'Bo', 200, NULL);
  INSERT INTO desks VALUES (1, 1)`;

const SEGMENTS = {
  ada: ['users', where('name', 'eq', 'Ada')],
  red: ['users', where('team.name', 'eq', 'Red')],
  tagged: ['users', where('tags', 'exist')],
  staffed: ['teams', where('users', 'exist')],
};

let backroom, api, db, home, clerk;
beforeAll(async () => {
  const scope = and(where('region', 'eq', { user: 'region' }));
  const users = { can: ['read', 'create', 'update', 'delete'], scope, hidden: ['salary'], masked: ['iban'] };
  const roles = [{ name: 'clerk', permissions: { users, teams: { can: ['read'], scope }, desks: { can: ['read'] } } }];
  ({ api, db, home } = backroom = await startBackroom({ sql, options: { writable: true, roles } }));
  clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk', attributes: { region: 'eu' } });
});
afterAll(() => backroom.stop());
beforeEach(() => db.query(ROWS));

const at = (path) => `/api/resources/${path.replace(/^\w+/, '$&/records')}`;
const teamOf = async (id) => (await db.query('SELECT team_id FROM users WHERE id = $1', [id]))[0].team_id;

describe('links', () => {
  test('a foreign key is set and cleared from either side, and a stale unlink changes nothing', async () => {
    await api.put(at('users/1/relations/team/2'));
    expect(await teamOf(1)).toBe(2);
    expect((await api.delete(at('teams/1/relations/users/1'))).status).toBe(204);
    expect(await teamOf(1)).toBe(2);
    await api.delete(at('teams/2/relations/users/1'));
    await api.put(at('teams/3/relations/users/2'));
    expect([await teamOf(1), await teamOf(2)]).toEqual([null, 3]);
  });

  test('a pair in a join table is made once, even at once, and is audited', async () => {
    const path = at('users/1/relations/tags/1');
    const answers = await Promise.all([api.put(path), api.put(path), api.put(path)]);
    expect(answers.map(({ status }) => status)).toEqual([204, 204, 204]);
    expect(await db.query('SELECT * FROM user_tags')).toEqual([{ user_id: 1, tag_id: 1 }]);
    await api.delete(`${path}?reason=Left`);
    await api.delete(path);
    expect(await db.query('SELECT * FROM user_tags')).toEqual([]);
    expect((await api.get(at('users/1/history'))).body.data.filter(({ name }) => name === 'tags')).toMatchObject([
      { action: 'record.unlink', reason: 'Left' },
      { action: 'record.link' },
    ]);
  });

  test.each([
    ['delete', 'teams/1/relations/desks/1', 400, 'required'],
    ['put', 'users/1/relations/teem/1', 404, 'unknown_relation'],
    ['put', 'users/1/relations/team/9', 404, 'unknown_record'],
    ['put', 'users/x/relations/team/1', 404, 'unknown_record'],
  ])('%s %s is a %i', async (method, path, status, code) => {
    expect((await api[method](at(path))).body).toMatchObject({ status, code });
  });

  test('odd keys and a two-column reference link, and unlinking keeps the part that must stay', async () => {
    const [shelf] = (await api.get('/api/resources/shelves')).body.data;
    const { relations } = (await api.get('/api/resources')).body.data.find(({ name }) => name === 'boxes');
    const paths = (await api.get('/api/resources/boxes')).body.data.map(({ key }) =>
      at(`boxes/${key}/relations/${relations[0].name}/${shelf.key}`),
    );
    for (const path of paths) await api.put(path);
    await api.delete(paths[0]);
    expect(await db.query('SELECT site, count(n)::int FROM boxes GROUP BY 1')).toEqual([{ site: 'a/b', count: 3 }]);
  });
});

describe('a scope', () => {
  test.each([
    ['patch', 'users/2', { name: 'x' }, 404, 'unknown_record'],
    ['delete', 'users/2', undefined, 404, 'unknown_record'],
    ['patch', 'users/1', { region: 'us' }, 403, 'out_of_scope'],
    ['post', 'users', { id: 9, region: 'us' }, 403, 'out_of_scope'],
    ['post', 'users', { id: 9 }, 403, 'out_of_scope'],
    ['patch', 'users/1', { team: '3' }, 422, 'unknown_related'],
    ['patch', 'users/1', { team_id: 3 }, 422, 'unknown_related'],
    ['put', 'users/1/relations/team/3', undefined, 404, 'unknown_record'],
    ['put', 'teams/1/relations/users/2', undefined, 404, 'unknown_record'],
    ['put', 'teams/2/relations/desks/1', undefined, 403, 'forbidden'],
    ['put', 'users/1/relations/tags/1', undefined, 404, 'unknown_relation'],
    ['patch', 'teams/1', { name: 'x' }, 403, 'forbidden'],
    ['patch', 'users/1', { salary: 1 }, 400, 'unknown_property'],
    ['patch', 'users/1', { iban: '•••• 0000' }, 400, 'masked_value'],
  ])('refuses %s %s %j, and leaves no trace', async (method, path, values, status, code) => {
    const state = () =>
      Promise.all([
        db.query('SELECT u::text FROM users u ORDER BY 1'),
        home.query('SELECT id FROM backroom.audit_events WHERE after IS NOT NULL ORDER BY 1'),
      ]);
    const before = await state();
    expect((await clerk[method](at(path), values && { values })).body).toMatchObject({ status, code });
    expect(await state()).toEqual(before);
  });

  test('lets a write inside it through, and the answer keeps what is hidden and masked', async () => {
    const { values } = (await clerk.get(at('users/1'))).body;
    const { body } = await clerk.patch(at('users/1'), { values: { ...values, team_id: 2 }, previous: values });
    expect(body.values).toEqual({ id: 1, team_id: 2, region: 'eu', name: 'Ada', iban: '•••• 4821' });
    expect((await db.query('SELECT iban FROM users WHERE id = 1'))[0].iban).toMatch(/^FR76/);
  });

  test('a conflict shows no hidden or masked value', async () => {
    const conflict = async (previous) => (await clerk.patch(at('users/1'), { values: {}, previous })).body.errors[0];
    expect(await conflict({ iban: 'x' })).toMatchObject({ code: 'conflict', current: '•••• 4821' });
    expect((await conflict({ salary: 100 })).code).toBe('unknown_property');
  });
});

test.each(['scheduled', 'live'])('a %s segment shows each kind of write at once', async (freshness) => {
  for (const [name, [resource, filter]] of Object.entries<any>(SEGMENTS)) {
    await api.post('/api/segments', { name: name + freshness, resource, filter_group: and(filter), freshness });
    await api.post(`/api/segments/${name + freshness}/refresh?wait=true`);
  }
  async function members() {
    const lists = Object.entries(SEGMENTS).map(([name, [resource]]) =>
      api.get(`/api/resources/${resource}?segment=${name + freshness}&sort=id`),
    );
    const bodies = (await Promise.all(lists)).map(({ body }) => body);
    expect(bodies.map(({ meta }) => meta.segment.state)).toEqual(bodies.map(() => 'ready'));
    return bodies.map(({ data }) => data.map(({ key }) => key).join());
  }
  expect(await members()).toEqual(['1', '1', '', '1']);
  await api.post(at('users'), { values: { id: 3, name: 'Ada', team: '3' } });
  expect(await members()).toEqual(['1,3', '1', '', '1,3']);
  await api.patch(at('teams/3'), { values: { name: 'Red' } });
  await api.put(at('tags/1/relations/users/2'));
  expect(await members()).toEqual(['1,3', '1,3', '2', '1,3']);
  await api.patch(at('users/1'), { values: { name: 'Ade', team: '2' } });
  expect(await members()).toEqual(['3', '3', '2', '2,3']);
  await api.delete(at('users/3'));
  await api.delete(at('users/2/relations/tags/1'));
  expect(await members()).toEqual(['', '', '', '2']);
});
