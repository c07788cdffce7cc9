import { and, defineAction, defineResource, memoryStore, where } from '../../src/index.js';
import { CASES, startBackroom } from '../support/app.js';
import { events } from './kit.js';

const PAGE_BYTES = 500_000;
const HUGE = 4 * PAGE_BYTES;
const SQL = `
  CREATE DOMAIN blob AS bytea;
  CREATE TABLE owners (id int PRIMARY KEY, story text);
  CREATE TABLE scans (id int PRIMARY KEY, owner_id int REFERENCES owners ON DELETE CASCADE, far_id int, title text,
    body varchar, facts jsonb, tags text[], scan blob);
  INSERT INTO owners VALUES (1, repeat('o', 5000)), (2, 'short');
  INSERT INTO scans VALUES
    (1, 1, 1, 'long', repeat('é', 3000) || 'the end', jsonb_build_object('a', repeat('x', 2000), 'b', 1),
      array_fill('tag'::text, ARRAY[500]), convert_to(repeat('s', 4000), 'UTF8')),
    (2, 1, 2, 'short', '12:30', '{"a": 12345678901234567890}', '{a}', '\\x00ff'),
    (3, NULL, NULL, 'unset', NULL, NULL, NULL, NULL);
  INSERT INTO scans (id, owner_id, title, scan)
    SELECT id, 2, 'huge', convert_to(repeat('h', ${HUGE}), 'UTF8') FROM generate_series(4, 5) id`;
const FAR = `CREATE TABLE letters (id int PRIMARY KEY, text text); INSERT INTO letters VALUES (1, repeat('f', 2000)), (2, 'far')`;
const SCANS = '/api/resources/scans';

describe.each(CASES)('$name', ({ apart }) => {
  let backroom, api;
  const rows = async (query, as = api, root = SCANS) => {
    const { body, text } = await as.post(`${root}/query`, { sort: { property: 'id' }, previews: 'all', ...query });
    if (!body.data) throw new Error(text);
    return body.data;
  };

  beforeAll(async () => {
    const memos = [
      { id: 1, text: '😀'.repeat(500) },
      { id: 2, text: 'short' },
    ];
    backroom = await startBackroom({
      sql: SQL,
      apart,
      sources: { far: { sql: FAR } },
      options: {
        writable: true,
        limits: { pageBytes: PAGE_BYTES },
        resources: [
          { table: 'scans', relations: { letter: { kind: 'one', target: 'far:letters', on: { far_id: 'id' } } } },
          defineResource(memoryStore({ key: ['id'], fields: { id: 'integer', text: 'text' }, rows: memos }), {
            name: 'memos',
          }),
        ],
        actions: [defineAction('scans', { name: 'read', run: ({ record }) => String(record.scan).slice(0, 30) })],
        roles: [{ name: 'clerk', permissions: { scans: { can: ['read'], masked: ['body', 'facts', 'scan'] } } }],
      },
    });
    ({ api } = backroom);
  });
  afterAll(() => backroom.stop());

  test('large values move to `cut`, and the others stay as they are', async () => {
    const [long, short, unset, huge] = await rows({ fields: ['body', 'facts', 'facts.a', 'facts.b', 'tags', 'scan'] });
    expect(long).toEqual({
      key: '1',
      values: { 'facts.b': 1 },
      cut: {
        body: { size: 6007, preview: 'é'.repeat(200) },
        facts: { size: 2017, preview: `{"a": "${'x'.repeat(193)}` },
        'facts.a': { size: 2002, preview: `"${'x'.repeat(199)}` },
        tags: { size: 3001, preview: JSON.stringify(Array(500).fill('tag')).slice(0, 200) },
        scan: { size: 4000 },
      },
    });
    expect(huge.cut).toEqual({ scan: { size: HUGE } });
    const small = { filter_group: and(where('id', 'eq', 2, 3)), fields: Object.keys(short.values) };
    expect([short, unset]).toEqual(await rows({ ...small, previews: undefined }));
    expect((await api.post(`${SCANS}/query`, { ...small, previews: 'all' })).text).toContain('12345678901234567890');
  });

  test('without the option nothing is cut, and with `bytes` only bytes are', async () => {
    const first = { filter_group: and(where('id', 'eq', 1)), fields: ['body', 'scan'] };
    const body = `${'é'.repeat(3000)}the end`;
    expect(await rows({ ...first, previews: undefined })).toEqual([
      { key: '1', values: { body, scan: `\\x${'73'.repeat(4000)}` } },
    ]);
    expect(await rows({ ...first, previews: 'bytes' })).toEqual([
      { key: '1', values: { body }, cut: { scan: { size: 4000, version: expect.any(String) } } },
    ]);
  });

  test('values are cut through relations, in another source, in another store and in a segment', async () => {
    const fields = ['owner.story', 'letter.text'];
    const [first, second] = await rows({ fields });
    expect(first.cut).toEqual({
      'owner.story': { size: 5000, preview: 'o'.repeat(200) },
      'letter.text': { size: 2000, preview: 'f'.repeat(200) },
    });
    expect(second.values).toEqual({ 'letter.text': 'far' });
    expect(await rows({ fields: ['text'] }, api, '/api/resources/memos')).toEqual([
      { key: '1', values: {}, cut: { text: { size: 2000, preview: '😀'.repeat(200) } } },
      { key: '2', values: { text: 'short' } },
    ]);
    const segment = {
      name: 'huge',
      resource: 'scans',
      filter_group: and(where('title', 'eq', 'huge')),
      freshness: 'scheduled',
    };
    expect((await api.post('/api/segments?wait=true', segment)).body.state).toBe('ready');
    expect((await rows({ segment: 'huge' })).map(({ cut }) => cut)).toEqual(Array(2).fill({ scan: { size: HUGE } }));
  });

  test('a masked value has its usual stub, and neither a size nor a preview', async () => {
    const clerk = await backroom.as({ email: 'clerk@example.com', role: 'clerk' });
    const fields = ['body', 'facts', 'scan'];
    const [long, short, unset, huge] = await rows({ fields }, clerk);
    expect([long, short, unset]).toEqual(
      await rows({ fields, previews: undefined, filter_group: and(where('id', 'lt', 4)) }, clerk),
    );
    expect(long).toEqual({ key: '1', values: { body: '•••• eend', facts: '••••', scan: '•••• 7373' } });
    expect(huge).toEqual({ key: '4', values: { body: null, facts: null, scan: '•••• 6868' } });
  });

  test('a record with a huge scan is opened, edited, acted on and deleted, and the log keeps only a digest', async () => {
    const opened = await api.get(`${SCANS}/records/4?previews=bytes`);
    expect(opened.body).toMatchObject({ values: { title: 'huge' }, cut: { scan: { size: HUGE } } });
    expect((await api.patch(`${SCANS}/records/4`, { values: { title: 'seen' } })).body.values.title).toBe('seen');
    const run = await api.post(`${SCANS}/actions/read`, { keys: ['1', '4'] });
    expect(run.body.results.map(({ message }) => message)).toEqual([
      `\\x${'73'.repeat(14)}`,
      expect.stringMatching(`^${HUGE} bytes, sha256 `),
    ]);
    const [{ digest }] = await backroom.db.query(
      `SELECT encode(sha256(scan), 'hex') AS digest FROM scans WHERE id = 4`,
    );
    expect((await api.delete(`${SCANS}/records/4`)).status).toBe(204);
    expect((await api.delete('/api/resources/owners/records/2')).status).toBe(204);
    const deleted = (await events(backroom, 'record.delete')).filter(({ resource }) => resource === 'scans');
    expect(deleted.map(({ before }) => before.scan)).toEqual(
      Array(2).fill(expect.stringMatching(`^${HUGE} bytes, sha256 ${digest}$`)),
    );
  });

  test('bytes that are sent back in hex are no change, and their summary is never stored as bytes', async () => {
    const scan = `\\x${'73'.repeat(4000)}`;
    const before = (await events(backroom, 'record.update')).length;
    expect((await api.patch(`${SCANS}/records/1`, { values: { scan }, previous: { scan } })).status).toBe(200);
    expect(await events(backroom, 'record.update')).toHaveLength(before);
    const stale = await api.patch(`${SCANS}/records/1`, { values: { scan: null }, previous: { scan: `${scan}00` } });
    expect(stale.status).toBe(409);
    const copied = await api.patch(`${SCANS}/records/3`, { values: { scan: stale.body.errors[0].current } });
    expect(copied.body.detail).toBe('`scan` was given a summary of bytes, and not the bytes.');
  });
});
