import { startShop } from './shop.js';

let shop, colleague;
beforeAll(async () => {
  shop = await startShop({ jobs: false });
  colleague = await shop.as({ email: 'colleague@example.com', role: 'clerk' });
}, 60_000);
afterAll(() => shop.stop());
beforeEach(() => shop.db.query('DELETE FROM backroom.notes'));

const notes = (key, resource = 'customers') => `/api/resources/${resource}/records/${key}/notes`;
const texts = async (api, path) => (await api.get(path)).body.data.map(({ text }) => text);

test('whoever can read a record reads and adds its notes, newest first and as they were written', async () => {
  const text = `<b>Called</b>'); --\n“Zoé” 🙂`;
  const added = await shop.clerk.post(notes(1), { text: ` ${text}\n` });
  expect([added.status, added.body]).toMatchObject([201, { text, author: 'clerk@example.com', deletable: true }]);
  await colleague.post(notes(1), { text: 'Second' });
  expect((await colleague.get(notes(1))).body.data).toMatchObject([
    { text: 'Second', deletable: true },
    { ...added.body, deletable: false },
  ]);
  expect([await texts(colleague, notes(2)), await texts(colleague, notes(1, 'orders'))]).toEqual([[], []]);
});

test('every spelling of a key leads to the same notes', async () => {
  await shop.api.post(notes('01'), { text: 'One' });
  await shop.api.post(notes('a_2fb', 'tags'), { text: 'Odd key' });
  expect(await texts(shop.api, notes(1))).toEqual(['One']);
  expect(await texts(shop.api, notes('a_2fb', 'tags'))).toEqual(['Odd key']);
});

test.each([
  ['outside the scope', notes(3), 'unknown_record'],
  ['that does not exist', notes(99), 'unknown_record'],
  ['whose key is no number', notes('x'), 'unknown_record'],
  ['of a closed resource', notes('a_2fb', 'tags'), 'unknown_resource'],
])('a record %s has no notes to read, add or delete', async (_, path, code) => {
  const { id = 'none' } = (await shop.api.post(path, { text: 'Private' })).body;
  const before = await shop.db.query('SELECT * FROM backroom.notes');
  const { clerk } = shop;
  const answers = [await clerk.get(path), await clerk.post(path, { text: 'x' }), await clerk.delete(`${path}/${id}`)];
  expect(answers.map(({ status, body }) => [status, body.code])).toEqual(Array(3).fill([404, code]));
  expect(await shop.db.query('SELECT * FROM backroom.notes')).toEqual(before);
});

test('only its author or an administrator deletes a note, and the audit log keeps it', async () => {
  const add = async (text) => (await shop.clerk.post(notes(2), { text })).body.id;
  const [first, second] = [await add('First'), await add('Second')];
  expect((await colleague.delete(`${notes(2)}/${first}`)).status).toBe(403);
  expect((await shop.clerk.delete(`${notes(1)}/${first}`)).body.code).toBe('unknown_note');
  expect((await shop.clerk.delete(`${notes(2)}/not-an-id`)).body.code).toBe('unknown_note');
  expect((await shop.clerk.delete(`${notes(2)}/${first}`)).status).toBe(204);
  expect(await texts(colleague, notes(2))).toEqual(['Second']);
  expect((await shop.api.delete(`${notes(2)}/${second}`)).status).toBe(204);
  const events = await shop.events(`action LIKE 'note.%' AND keys = '{2}'`);
  expect(events.map(({ action, actor, details }) => [action, actor, details.text])).toEqual([
    ['note.create', 'clerk@example.com', 'First'],
    ['note.create', 'clerk@example.com', 'Second'],
    ['note.delete', 'clerk@example.com', 'First'],
    ['note.delete', 'admin@example.com', 'Second'],
  ]);
});

test.each([[''], [' \n'], ['x'.repeat(4001)], [7]])('a bad text is refused (%#)', async (text) => {
  const { status, body } = await shop.clerk.post(notes(1), { text });
  expect([status, body.pointer]).toEqual([400, '/text']);
});

test('a record holds 500 notes, even when several come at once', async () => {
  await shop.db.query(`INSERT INTO backroom.notes (resource, key, text, author_id, author, created_at)
    SELECT 'customers', '1', 'Old', 'gone', 'gone@example.com', now() FROM generate_series(1, 498)`);
  const answers = await Promise.all(Array.from({ length: 5 }, () => shop.clerk.post(notes(1), { text: 'New' })));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 409, 409, 409]);
  expect(await texts(shop.clerk, notes(1))).toHaveLength(500);
});

test('a new record does not inherit the notes of a deleted one with the same key', async () => {
  const create = () => shop.api.post('/api/resources/tags/records', { values: { code: 'reused' } });
  await create();
  await shop.api.post(notes('reused', 'tags'), { text: 'About the first' });
  expect(await texts(shop.api, notes('reused', 'tags'))).toEqual(['About the first']);
  await shop.api.delete('/api/resources/tags/records/reused');
  await create();
  await shop.api.post(notes('reused', 'tags'), { text: 'About the second' });
  expect(await texts(shop.api, notes('reused', 'tags'))).toEqual(['About the second']);
});
