import { publishedSchema, refusal, selectAll, startBridge } from './kit.js';

const sql = `
  CREATE TABLE accounts (id bigint PRIMARY KEY, name text NOT NULL, balance numeric(20, 4), opened_at timestamptz,
    plan text NOT NULL DEFAULT 'free', meta jsonb);
  INSERT INTO accounts (id, name, balance) VALUES (9007199254740992, 'Even', 1), (9007199254740993, 'Odd', 9999999999999999.9999);
  CREATE TABLE cards (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, label text, account_id bigint REFERENCES accounts);
  INSERT INTO cards (label, account_id) VALUES ('even', 9007199254740992), ('odd', 9007199254740993), ('Café', NULL);
  CREATE TABLE profiles (id int PRIMARY KEY, account_id bigint UNIQUE REFERENCES accounts, bio text);
  INSERT INTO profiles VALUES (1, 9007199254740993, 'odd one');
  CREATE TABLE rates (code numeric(30, 10) PRIMARY KEY, note text);
  INSERT INTO rates VALUES (10000000000.0000000001, 'a'), (10000000000.0000000002, 'b');
  CREATE TABLE tags (name text PRIMARY KEY, note text);
  INSERT INTO tags VALUES ('a|b', 'bar'), ('a%7Cb', 'escaped'), ('a%257Cb', 'twice'), ('50% a/b', 'plain');
  CREATE TABLE card_tags (card_id int REFERENCES cards, tag_name text REFERENCES tags, PRIMARY KEY (card_id, tag_name));
  INSERT INTO card_tags VALUES (1, 'a|b'), (2, 'a%7Cb');
  CREATE TABLE slots (note text, b text, a text, card_id int REFERENCES cards, PRIMARY KEY (a, b));
  INSERT INTO slots (a, b, note) VALUES ('x|y', 'z', 'first'), ('x', 'y|z', 'second'), ('x', 'w', 'third');
  CREATE TABLE stamps (at timestamptz, flag boolean, ref uuid, note text, PRIMARY KEY (at, flag, ref));
  INSERT INTO stamps SELECT at::timestamptz, true, '00000000-0000-0000-0000-000000000001', at
    FROM unnest(ARRAY['2024-03-01 10:00:00.000001Z', '2024-03-01 10:00:00.000002Z']) at;
  CREATE TABLE "Order Lines" (id int PRIMARY KEY, "Amt. Due" int, "a:b" text);
  INSERT INTO "Order Lines" VALUES (1, 5, 'x'), (2, 7, 'y');
  CREATE VIEW card_labels AS SELECT label FROM cards;`;

const [EVEN, ODD] = ['9007199254740992', '9007199254740993'];
let bridge;
let boss;

beforeAll(async () => ({ boss } = bridge = await startBridge({ sql })));
afterAll(() => bridge?.stop());

const column = async (text) => (await bridge.db.query(text)).map((row) => Object.values(row)[0]);
const record = (collection, id) => `/${collection}/${encodeURIComponent(id)}`;
const edit = (collection, id, attributes) =>
  boss.put(record(collection, id), { data: { id, type: collection, attributes } });

test('every resource is a collection, with its relations', () => {
  const schema = publishedSchema(bridge.standIn);
  expect(Object.keys(schema)).toEqual(
    expect.arrayContaining(['accounts', 'cards', 'card_labels', 'Order_Lines', 'backroom_audit_events']),
  );
  expect(schema.accounts.fields).toMatchObject({
    id: { type: 'String', isPrimaryKey: true },
    name: { type: 'String', isRequired: true },
    plan: { isRequired: false },
    balance: { type: 'Number' },
    cards: { relationship: 'HasMany', inverseOf: 'account' },
    profiles: { relationship: 'HasOne' },
  });
  expect(schema.cards.fields).toMatchObject({
    id: { type: 'Number', isReadOnly: true },
    account: { relationship: 'BelongsTo', reference: 'accounts.id' },
    tags: { relationship: 'BelongsToMany' },
  });
  expect(Object.keys(schema.cards.fields)).not.toContain('$segment');
  expect(schema.card_labels.isReadOnly).toBe(true);
});

test('a bigint key reaches its own record, and numbers keep every digit', async () => {
  const accounts = boss.collection('accounts');
  expect(await accounts.update(ODD, { name: 'Odder' })).toMatchObject({ id: ODD, balance: '9999999999999999.9999' });
  expect(await column('SELECT name FROM accounts ORDER BY id')).toEqual(['Even', 'Odder']);
  expect(await accounts.relation('cards', ODD).list()).toMatchObject([{ label: 'odd', account: { id: ODD } }]);
  expect(await accounts.relation('cards', EVEN).count()).toBe(1);
  const [event] = await bridge.events(`action = 'record.update' AND resource = 'accounts'`);
  expect(event).toMatchObject({
    actor: 'boss@bank.test',
    keys: [ODD],
    after: { name: 'Odder' },
    details: { via: 'forest' },
  });
});

test.each(['9999999999999999.9999', '1234567890123.00001', '10000000000000000'])(
  'the number %s is refused rather than saved rounded',
  async (digits) => {
    const { status } = await boss.put(
      `/accounts/${EVEN}`,
      `{"data": {"type": "accounts", "attributes": {"balance": ${digits}}}}`,
    );
    expect(status).toBe(400);
    expect(await column(`SELECT balance FROM accounts WHERE id = ${EVEN}`)).toEqual(['1.0000']);
  },
);

test.each(['rates', 'tags', 'slots', 'stamps'])('each ID of %s opens and edits its own record alone', async (name) => {
  const { data } = (await boss.get(`/${name}`)).body;
  expect(new Set(data.map(({ id }) => id)).size).toBe((await column(`SELECT note FROM ${name}`)).length);
  for (const { id, attributes } of data) {
    expect((await boss.get(record(name, id))).body.data.attributes.note).toBe(attributes.note);
    expect((await edit(name, id, { note: `${attributes.note}!` })).status).toBe(200);
    expect(await column(`SELECT note FROM ${name} WHERE note LIKE '%!'`)).toEqual([`${attributes.note}!`]);
    await edit(name, id, { note: attributes.note });
  }
});

test('an ID is the key itself, unless it holds a bar', async () => {
  expect((await boss.ids('/slots')).toSorted()).toEqual(['x%7Cy|z', 'x|w', 'x|y%7Cz']);
  expect(await boss.ids('/tags', { filters: { field: 'name', operator: 'equal', value: 'a|b' } })).toEqual(['a%7Cb']);
});

test('a link that Forest names by half a key is refused, not made for every record that shares the half', async () => {
  const answer = await boss.post('/cards/1/relationships/slots', { data: [{ id: 'x|w', type: 'slots' }] });
  expect(refusal(answer)).toEqual([422, expect.stringMatching(/Edit the record itself/)]);
  expect(await column('SELECT note FROM slots WHERE card_id IS NOT NULL')).toEqual([]);
});

test('select all but one composite key deletes the others', async () => {
  expect((await boss.delete('/slots', selectAll({}, ['x|y%7Cz']))).status).toBe(204);
  expect(await column('SELECT note FROM slots')).toEqual(['second']);
});

test('a record is created with its relation and defaults, then deleted', async () => {
  const account = await boss
    .collection('accounts')
    .create({ id: '9007199254740995', name: 'New', plan: null, balance: 12.5, meta: { a: [1] } });
  expect(account).toMatchObject({ id: '9007199254740995', plan: 'free', balance: '12.5000', meta: { a: [1] } });
  const relationships = { account: { data: { type: 'accounts', id: account.id } } };
  const { body } = await boss.post('/cards', {
    data: { type: 'cards', attributes: { id: null, label: 'new' }, relationships },
  });
  expect(await column(`SELECT account_id FROM cards WHERE id = ${body.data.id}`)).toEqual([account.id]);
  const held = await boss.delete(`/accounts/${account.id}`);
  expect(refusal(held)).toEqual([422, expect.stringMatching(/still refer/)]);
  await boss.collection('cards').delete([body.data.id]);
  await boss.collection('accounts').delete([account.id]);
  expect(await column('SELECT id FROM accounts ORDER BY id')).toEqual([EVEN, ODD]);
});

test('a bulk delete that one record refuses deletes none', async () => {
  expect((await boss.delete('/cards', selectAll())).status).toBe(422);
  expect(await column('SELECT id FROM cards ORDER BY id')).toEqual([1, 2, 3]);
});

test('relations of every kind are followed, linked and unlinked', async () => {
  const tags = (id) => boss.ids(`/cards/${id}/relationships/tags`);
  expect([await tags(1), await tags(2)]).toEqual([['a%7Cb'], ['a%257Cb']]);
  await boss.collection('cards').relation('tags', 1).associate('50% a/b');
  await boss.collection('cards').relation('tags', 1).dissociate(['a%7Cb']);
  expect(await column('SELECT card_id || tag_name FROM card_tags ORDER BY 1')).toEqual(['150% a/b', '2a%7Cb']);

  await boss.collection('accounts').relation('cards', ODD).associate(3);
  await boss.collection('accounts').relation('cards', ODD).dissociate([2]);
  await boss.put('/cards/1/relationships/account', { data: { type: 'accounts', id: ODD } });
  expect(await column('SELECT account_id FROM cards ORDER BY id')).toEqual([ODD, null, ODD]);

  await boss.put(`/accounts/${EVEN}/relationships/profiles`, { data: { type: 'profiles', id: '1' } });
  expect(await boss.collection('accounts').list({ fields: ['name', 'profiles@@@bio'] })).toMatchObject([
    { profiles: { bio: 'odd one' } },
    { profiles: null },
  ]);
});

test('search is ours, so it ignores accents', async () => {
  expect(await boss.collection('cards').search('cafe')).toMatchObject([{ label: 'Café' }]);
});

test('names that Forest cannot carry are respelt, and still filter, sort and save', async () => {
  const filters = { field: 'a_b', operator: 'present' };
  expect(await boss.ids('/Order_Lines', { sort: '-Amt__Due', filters })).toEqual(['2', '1']);
  await edit('Order_Lines', '1', { Amt__Due: 6 });
  expect(await column('SELECT "Amt. Due" FROM "Order Lines" ORDER BY id')).toEqual([6, 7]);
});

test('a resource with no key is listed by row number, and no more', async () => {
  expect(await boss.ids('/card_labels', { 'page[size]': 2, 'page[number]': 2 })).toEqual(['3']);
  expect(refusal(await boss.get('/card_labels/1'))).toEqual([400, expect.stringMatching(/has no key/)]);
  expect((await boss.delete('/card_labels', selectAll())).status).toBe(403);
});

test.each([
  ['put', `/accounts/${EVEN}`, {}, 400],
  ['post', '/accounts', '{"data": ', 400],
  ['post', '/accounts', { data: { type: 'accounts', attributes: { id: '1' } } }, 400],
  ['post', '/accounts', { data: { type: 'accounts', attributes: { id: EVEN, name: 'Twin' } } }, 422],
  ['put', '/accounts/7', { data: { type: 'accounts', attributes: { name: 'Nobody' } } }, 404],
  ['delete', '/accounts/abc', undefined, 400],
  ['post', '/stats/accounts', { type: 'Value', aggregator: 'Median' }, 400],
])('%s %s with %j is a %i', async (method, path, body, status) => {
  expect((await boss[method](path, body)).status).toBe(status);
});
