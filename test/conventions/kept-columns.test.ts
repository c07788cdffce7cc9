import { and, defineAction, where } from '../../src/index.js';
import { CASES, startBackroom } from '../support/app.js';
import { createDatabase } from '../support/database.js';
import { must } from '../support/small-business.js';

const sql = `
  CREATE TABLE teams (id int PRIMARY KEY, is_deleted boolean NOT NULL);
  CREATE TABLE posts (id serial PRIMARY KEY, title text, team_id int REFERENCES teams ON DELETE CASCADE, deleted_at timestamptz,
    created_at timestamp NOT NULL, updated_at timestamp(0) NOT NULL, lock_version int NOT NULL);
  CREATE TABLE readers (id int PRIMARY KEY);
  CREATE TABLE readings (post_id int REFERENCES posts, reader_id int REFERENCES readers, created_at timestamptz NOT NULL);
  INSERT INTO teams VALUES (1, false), (2, true); INSERT INTO readers VALUES (1);
  INSERT INTO posts (title, team_id, deleted_at, created_at, updated_at, lock_version)
    SELECT 'Post ' || n, 1, CASE n WHEN 5 THEN now() END, '2020-01-01', '2020-01-01', 3 FROM generate_series(1, 5) n`;

const options = {
  writable: true,
  timestampZone: 'Asia/Tokyo',
  resources: [
    { table: 'teams', softDelete: 'is_deleted' },
    { table: 'readings', timestamps: { created: 'created_at' } },
    {
      table: 'posts',
      softDelete: 'deleted_at',
      lockVersion: 'lock_version',
      timestamps: { created: 'created_at', updated: 'updated_at' },
    },
  ],
  actions: [defineAction('posts', { name: 'rename', run: ({ update }: any) => update({ title: 'Renamed' }) })],
};
const POSTS = '/api/resources/posts';

describe.each(CASES)('$name', ({ apart }) => {
  let backroom, api, db;
  const isNow = (column) => `abs(extract(epoch FROM ${column} - (now() AT TIME ZONE 'Asia/Tokyo'))) < 600`;
  const stamps = async (id) =>
    (
      await db.query(
        `SELECT ${isNow('created_at')} AS created, ${isNow('updated_at')} AS updated, lock_version AS version FROM posts WHERE id = ${id}`,
      )
    )[0];
  const keys = async (resource, query = {}) =>
    (await must(api.post(`/api/resources/${resource}/query`, query))).data.map(({ key }) => key);

  beforeAll(async () => {
    backroom = await startBackroom({ sql, apart, options });
    ({ api, db } = backroom);
  });
  afterAll(() => backroom?.stop());

  test('forms do not ask for them, and a request cannot set them', async () => {
    const { fields } = (await must(api.get('/api/resources'))).data.find(({ name }) => name === 'posts');
    expect(fields.filter((field) => field.editable || field.required).map(({ name }) => name)).toEqual([
      'title',
      'team_id',
    ]);
    for (const values of [{ lock_version: 9 }, { deleted_at: '2024-01-01' }, { updated_at: '2024-01-01' }])
      expect((await api.patch(`${POSTS}/records/1`, { values })).body.code).toBe('read_only_field');
  });

  test('an edit, an import and an action each raise the version and the time, in the zone of the column', async () => {
    await must(api.patch(`${POSTS}/records/1`, { values: { title: 'Post 1' } }));
    expect(await stamps(1)).toEqual({ created: false, updated: false, version: 3 });
    await must(api.patch(`${POSTS}/records/1`, { values: { title: 'Edited' } }));
    await must(api.post(`${POSTS}/import`, 'id,title\n2,Imported\n', { 'content-type': 'text/csv' }));
    await must(api.post(`${POSTS}/actions/rename`, { keys: ['3'] }));
    for (const id of [1, 2, 3]) expect(await stamps(id)).toEqual({ created: false, updated: true, version: 4 });
    const { data } = await must(api.get(`${POSTS}/records/1/timeline`));
    expect(data[0].changes.map(({ field }) => field)).toEqual(['title']);
  });

  test('a new record and a new link are stamped', async () => {
    const { key } = await must(api.post(`${POSTS}/records`, { values: { title: 'New' } }));
    expect(await stamps(key)).toEqual({ created: true, updated: true, version: 0 });
    await must(api.put(`${POSTS}/records/${key}/relations/readers/1`));
    expect(await db.query(`SELECT created_at > now() - interval '10 min' AS new FROM readings`)).toEqual([
      { new: true },
    ]);
    expect((await must(api.post('/api/resources/teams/records', { values: { id: 3 } }))).values.is_deleted).toBe(false);
  });

  test('Delete marks the row, sets off no cascade, and is logged as a deletion', async () => {
    expect(await must(api.get('/api/resources/teams/records/1/deletion'))).toMatchObject({ effects: [], soft: true });
    expect((await api.post('/api/resources/teams/records', { values: { id: 2 } })).text).toContain('marked as deleted');
    await must(api.delete(`${POSTS}/records/4`));
    await must(api.delete('/api/resources/teams/records/1'));
    expect(await stamps(4)).toEqual({ created: false, updated: true, version: 4 });
    expect(await db.query('SELECT count(*)::int FROM teams WHERE is_deleted')).toEqual([{ count: 2 }]);
    expect(await keys('posts', { filter_group: and(where('id', 'lt', 6), where('team', 'not_exist')) })).toEqual([
      '1',
      '2',
      '3',
    ]);
    expect((await api.delete(`${POSTS}/records/4`)).status).toBe(404);
    const rows = await backroom.home.query(`SELECT action, before ->> 'title' AS title FROM backroom.audit_events
      WHERE resource = 'posts' AND keys = '{4}' AND action IN ('record.update', 'record.delete')`);
    expect(rows).toEqual([{ action: 'record.delete', title: 'Post 4' }]);
  });
});

test('a refusal names the kept columns that the database role may not update', async () => {
  const database = await createDatabase(sql);
  const role = `${database.name}_editor`;
  await database.query(`CREATE ROLE ${role}; GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${role};
    GRANT UPDATE (title) ON posts TO ${role}`);
  const url = new URL(database.url);
  url.searchParams.set('options', `-c role=${role}`);
  const backroom = await startBackroom({
    database,
    apart: true,
    published: false,
    options: { ...options, databaseUrl: url.href },
  });
  try {
    const { status, body } = await backroom.api.patch(`${POSTS}/records/1`, { values: { title: 'Edited' } });
    expect([status, body.detail]).toEqual([403, expect.stringContaining('`updated_at` or `lock_version`')]);
  } finally {
    await backroom.stop();
    await database.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
    await database.drop();
  }
});
