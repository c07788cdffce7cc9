import { and, or, where } from '../../src/index.js';
import { CASES, startBackroom } from '../support/app.js';
import { must } from '../support/small-business.js';

const sql = `
  CREATE TABLE cards (id int PRIMARY KEY, name text);
  CREATE TABLE transfers (id int PRIMARY KEY, name text);
  CREATE TABLE comments (id serial PRIMARY KEY, body text, commentable_type text, commentable_id bigint);
  CREATE TABLE tags (id serial PRIMARY KEY, content_type_id int NOT NULL, object_id varchar(50) NOT NULL);
  INSERT INTO cards VALUES (1, 'Gold'), (2, 'Blue'); INSERT INTO transfers VALUES (1, 'Rent'), (2, 'Fees');
  INSERT INTO comments (body, commentable_type, commentable_id) VALUES
    ('lost', 'Card', 1), ('late', 'Transfer', 1), ('old', 'Legacy::Card', 1), ('stray', 'Loan', 1), ('none', NULL, NULL);
  INSERT INTO tags (content_type_id, object_id) VALUES (7, '1'), (8, '1'), (9, 'a-slug'), (7, '01'), (7, '99999999999999999999')`;

const targets = { Card: 'cards', 'Legacy::Card': 'cards', Transfer: 'transfers' };
const resources = [
  { table: 'comments', polymorphic: { commentable: { type: 'commentable_type', id: 'commentable_id', targets } } },
  {
    table: 'tags',
    polymorphic: { subject: { type: 'content_type_id', id: 'object_id', targets: { 7: 'cards', 8: 'transfers' } } },
  },
];
const read = { can: ['read'] };
const roles = [
  { name: 'untyped', permissions: { '*': read, comments: { ...read, hidden: ['commentable_type'] } } },
  {
    name: 'gold',
    permissions: {
      cards: { ...read, scope: and(where('name', 'eq', 'Gold')) },
      comments: { can: ['read', 'create'], scope: and(where('commentable_card.name', 'eq', 'Gold')) },
    },
  },
];

describe.each(CASES)('$name', ({ apart }) => {
  let backroom, api, db;
  const keys = async (resource, query, as = api) =>
    (await must(as.post(`/api/resources/${resource}/query`, query))).data.map(({ key }) => Number(key));
  const matching = (resource, ...filters) => keys(resource, { filter_group: and(...filters) });
  const stored = async (id) =>
    Object.values((await db.query(`SELECT commentable_type, commentable_id::int FROM comments WHERE id = ${id}`))[0]);

  beforeAll(async () => {
    backroom = await startBackroom({ sql, apart, options: { resources, roles, writable: true } });
    ({ api, db } = backroom);
  });
  afterAll(() => backroom?.stop());

  test('a row leads only to the record of its own type', async () => {
    const fields = ['commentable_card', 'commentable_transfer.name'];
    const { data } = await must(api.post('/api/resources/comments/query', { fields }));
    const gold = { key: '1', label: 'Gold' };
    expect(data.map(({ values }) => Object.values(values))).toEqual([
      [gold, null],
      [null, 'Rent'],
      [gold, null],
      [null, null],
      [null, null],
    ]);
    expect(await matching('comments', where('commentable_transfer.name', 'eq', 'Rent'))).toEqual([2]);
    expect(await matching('comments', where('commentable_card', 'not_exist'))).toEqual([2, 4, 5]);
    expect(await keys('comments', { sort: { property: 'commentable_transfer.name', direction: 'asc' } })).toEqual([
      2, 1, 3, 4, 5,
    ]);
  });

  test("a card never lists a transfer's comments", async () => {
    expect(await matching('cards', where('comments', 'some', where('body', 'eq', 'late')))).toEqual([]);
    expect(
      await matching('transfers', or(where('comments', 'some', where('body', 'eq', 'late')), where('id', 'eq', 9))),
    ).toEqual([1]);
    const { data } = await must(api.get('/api/resources/cards/records/1/related'));
    const list = (name) => data.find(({ relation }) => relation === name);
    expect(list('comments').inverse).toBe('commentable_card');
    expect(await keys('comments', { filter_group: list('comments').filter_group })).toEqual([1, 3]);
    expect(await keys('tags', { filter_group: list('tags').filter_group })).toEqual([1]);
    const { text } = await api.post('/api/resources/cards/records/1/screen', {});
    expect([text.includes('"lost"'), text.includes('"late"')]).toEqual([true, false]);
  });

  test('an id that is kept as text matches only as the key prints', async () => {
    expect(await matching('tags', where('subject_card', 'exist'))).toEqual([1]);
    expect(await matching('transfers', where('tags', 'exist'))).toEqual([1]);
  });

  test('the deletion preview counts the rows of its own type', async () => {
    const { referrers } = await must(api.get('/api/resources/cards/records/1/deletion'));
    expect(referrers).toEqual([
      { resource: 'comments', count: 2, more: false },
      { resource: 'tags', count: 1, more: false },
    ]);
  });

  test('a role that does not see the type cannot follow the pair, and a scope can', async () => {
    const untyped = await backroom.as({ email: 'u@example.com', role: 'untyped' });
    const { data } = await must(untyped.get('/api/resources'));
    expect(data.flatMap(({ relations }) => relations.map(({ name }) => name)).sort()).toEqual([
      'subject_card',
      'subject_transfer',
      'tags',
      'tags',
    ]);
    const gold = await backroom.as({ email: 'g@example.com', role: 'gold' });
    expect(await keys('comments', {}, gold)).toEqual([1, 3]);
    const values = { commentable_type: 'Transfer', commentable_id: 1 };
    expect((await gold.post('/api/resources/comments/records', { values })).body.code).toBe('unknown_related');
  });

  test('a live segment follows a change of the type alone, from either side', async () => {
    const segment = (name, resource, filter) =>
      must(api.post('/api/segments?wait=true', { name, resource, freshness: 'live', filter_group: and(filter) }));
    await segment('late-cards', 'cards', where('comments', 'some', where('body', 'eq', 'late')));
    await segment('on-gold', 'comments', where('commentable_card.name', 'eq', 'Gold'));
    await segment('tagged', 'cards', where('tags', 'exist'));
    const members = async () => [
      await keys('cards', { segment: 'late-cards' }),
      await keys('comments', { segment: 'on-gold' }),
      await keys('cards', { segment: 'tagged' }),
    ];
    expect(await members()).toEqual([[], [1, 3], [1]]);
    await db.query(
      `UPDATE comments SET commentable_type = 'Card' WHERE id = 2; UPDATE tags SET object_id = '2' WHERE id = 1`,
    );
    expect(await members()).toEqual([[1], [1, 2, 3], [2]]);
    await db.query(
      `UPDATE comments SET commentable_type = 'Transfer' WHERE id = 2; UPDATE tags SET content_type_id = 8 WHERE id IN (1, 3)`,
    );
    expect(await members()).toEqual([[], [1, 3], []]);
    await db.query(`UPDATE cards SET name = 'Tin' WHERE id = 1`);
    expect(await members()).toEqual([[], [], []]);
  });

  test('creating, editing and linking set the type with the id', async () => {
    const { key } = await must(api.post('/api/resources/comments/records', { values: { commentable_transfer: '2' } }));
    expect(await stored(key)).toEqual(['Transfer', 2]);
    const edit = (values) => api.patch(`/api/resources/comments/records/${key}`, { values });
    await must(edit({ commentable_card: null }));
    expect(await stored(key)).toEqual(['Transfer', 2]);
    await must(edit({ commentable_transfer: null, commentable_card: '2' }));
    expect(await stored(key)).toEqual(['Card', 2]);
    expect((await edit({ commentable_id: 77 })).body.code).toBe('unknown_related');

    const stale = { values: { commentable_card: '1' }, previous: { commentable_transfer: '2' } };
    expect((await api.patch(`/api/resources/comments/records/${key}`, stale)).body.code).toBe('conflict');

    const link = (parent) => `/api/resources/${parent}/records/2/relations/comments/${key}`;
    await must(api.delete(link('transfers')));
    expect(await stored(key)).toEqual(['Card', 2]);
    await must(api.put(link('transfers')));
    expect(await stored(key)).toEqual(['Transfer', 2]);
    await must(api.delete(link('transfers')));
    expect(await stored(key)).toEqual([null, null]);

    const tag = await must(api.post('/api/resources/tags/records', { values: { subject_transfer: '2' } }));
    expect(tag.values).toMatchObject({ content_type_id: 8, object_id: '2' });
  });

  test('a pair takes one record at a time, from a request or from a row of a file', async () => {
    const values = { commentable_card: '1', commentable_transfer: '1' };
    const both = await api.patch('/api/resources/comments/records/1', { values });
    expect(both.body).toMatchObject({ code: 'invalid_value', detail: expect.stringContaining('only one') });

    const send = (file, query = '') =>
      api.post(`/api/resources/comments/import${query}`, file, { 'content-type': 'text/csv' });
    const header = 'id,body,commentable_card,commentable_transfer\n';
    const file = `${header}1,lost,,1\n2,late,2,\n3,old,1,\n4,stray,,\n,new,,2\n`;
    const { check, sample, errors } = await must(send(file, '?dry_run=true'));
    expect(errors).toEqual([]);
    expect(sample.map(({ after }) => [after.commentable_type, Number(after.commentable_id)])).toEqual([
      ['Transfer', 1],
      ['Card', 2],
      ['Transfer', 2],
    ]);
    await must(send(file, `?check=${check}`));
    const [{ id }] = await db.query(`SELECT id FROM comments WHERE body = 'new'`);
    expect(await Promise.all([1, 2, 3, 4, id].map(stored))).toEqual([
      ['Transfer', 1],
      ['Card', 2],
      ['Legacy::Card', 1],
      ['Loan', 1],
      ['Transfer', 2],
    ]);
    await must(send('id,commentable_card\n1,1\n'));
    expect(await stored(1)).toEqual(['Card', 1]);
    for (const row of ['4,stray,1,2', '1,lost,1,2'])
      expect((await send(`${header}${row}\n`)).text).toContain('only one');
  });
});

test('a mistake in a declaration stops the start, and names its cause', async () => {
  const polymorphic = { subject: { type: 'content_type_id', id: 'object_id', targets: { Card: 'cards', 8: 'loans' } } };
  const options = { resources: [{ table: 'tags', polymorphic, softDelete: 'object_id' }] };
  const { message } = await startBackroom({ sql, options }).catch((error) => error);
  for (const cause of [
    '`content_type_id` cannot hold `Card`',
    'no resource `loans`',
    'softDelete: the column `object_id`',
  ])
    expect(message).toContain(cause);
});
