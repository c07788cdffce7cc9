import { and, where } from '../../src/index.js';
import { startBackroom } from '../support/app.js';
import { must } from '../support/small-business.js';

const DOCUMENT = `{"theme": "dark", "rate": 10.50, "api_key": "HUSH-1", "auth": {"user": "ann", "token": "HUSH-2"},
  "cards": [{"name": "a", "cvv": "HUSH-3"}, {"name": "b", "cvv": "HUSH-4"}, 7]}`;
const SHOWN = { theme: 'dark', rate: 10.5, auth: { user: 'ann' }, cards: [{ name: 'a' }, { name: 'b' }, 7] };
const sql = `
  CREATE TABLE shops (id int PRIMARY KEY, name text, settings jsonb, legacy json,
    leaked text GENERATED ALWAYS AS (settings ->> 'api_key') STORED);
  INSERT INTO shops VALUES (1, 'One', '${DOCUMENT}', '{"key": "HUSH-5"}'), (2, 'Two', '"text"', '[1]'), (3, 'Three', NULL, NULL),
    (4, 'Four', '{"auth": [1], "cards": {"x": {"cvv": "HUSH-6"}}}', 'null')`;
const fields = {
  settings: { secretPaths: ['api_key', 'auth.token', ['cards', '*', 'cvv']] },
  legacy: { secretPaths: ['key'] },
};
const SHOPS = '/api/resources/shops';

let backroom, api, db;
const edit = (settings) => api.patch(`${SHOPS}/records/1`, { values: { settings } });
const stored = async () => (await db.query('SELECT settings FROM shops WHERE id = 1'))[0].settings;

beforeAll(async () => {
  backroom = await startBackroom({ sql, options: { writable: true, resources: [{ table: 'shops', fields }] } });
  ({ api, db } = backroom);
});
beforeEach(() => db.query(`UPDATE shops SET settings = '${DOCUMENT}' WHERE id = 1`));
afterAll(() => backroom?.stop());

test('documents of any shape are shown without their secrets', async () => {
  const { data } = await must(api.get(SHOPS));
  expect(data.map(({ values }) => [values.settings, values.legacy, values.leaked])).toEqual([
    [SHOWN, {}, undefined],
    ['text', [1], undefined],
    [null, null, undefined],
    [{ auth: [1], cards: { x: {} } }, null, undefined],
  ]);
});

test('no filter, sort, column or group reaches a secret, by its path or through what holds it', async () => {
  for (const property of ['settings.api_key', 'settings.cards.0.cvv', 'settings.auth.token.more']) {
    for (const query of [
      { fields: [property] },
      { sort: { property } },
      { filter_group: and(where(property, 'exist')) },
    ])
      expect((await api.post(`${SHOPS}/query`, query)).body.code).toBe('unknown_property');
  }
  const found = (property, text) =>
    must(api.post(`${SHOPS}/count`, { filter_group: and(where(property, 'contains', text)) }));
  expect((await found('settings.auth.user', 'an')).count).toBe(1);
  expect((await found('settings.auth', 'HUSH')).count).toBe(0);
  const answers = [
    await api.post(`${SHOPS}/query`, {
      fields: ['settings.auth', 'settings.cards'],
      filter_group: and(where('settings.auth', 'exist')),
      sort: { property: 'settings.auth', direction: 'desc' },
      pagination: { per_page: 1 },
    }),
    await api.post(`${SHOPS}/aggregate`, {
      group_by: [{ property: 'settings.auth' }],
      measures: [{ function: 'count' }],
    }),
    await api.post(`${SHOPS}/export`, {}),
    await api.post(`${SHOPS}/records/1/screen`, {}),
  ];
  for (const { status, text } of answers)
    expect([status, text.includes('ann'), text.includes('HUSH')]).toEqual([200, true, false]);
});

test('an edit of the rest keeps them, with the digits of numbers, and the log never holds them', async () => {
  await must(edit({ rate: 10.5, theme: 'light', cards: [7, { name: 'b' }, { name: 'a', note: 'new' }] }));
  expect(await stored()).toEqual({
    ...{ theme: 'light', rate: 10.5, api_key: 'HUSH-1', auth: { token: 'HUSH-2' } },
    cards: [7, { name: 'b', cvv: 'HUSH-4' }, { name: 'a', note: 'new', cvv: 'HUSH-3' }],
  });
  expect(await db.query(`SELECT settings ->> 'rate' AS rate FROM shops WHERE id = 1`)).toEqual([{ rate: '10.50' }]);
  await must(api.delete(`${SHOPS}/records/4`));
  const rows = await db.query(
    `SELECT e::text FROM backroom.audit_events e WHERE action IN ('record.update', 'record.delete')`,
  );
  expect(rows.map(({ e }) => e.includes('HUSH'))).toEqual([false, false]);
});

test('an element that is removed takes its secret along', async () => {
  await must(edit({ ...SHOWN, cards: [{ name: 'b' }] }));
  expect((await stored()).cards).toEqual([{ name: 'b', cvv: 'HUSH-4' }]);
});

test.each([
  ['NULL', null, 'invalid_value'],
  ['text in place of an object', { ...SHOWN, auth: 'none' }, 'invalid_value'],
  ['a list in which it is unclear what became of which element', { ...SHOWN, cards: [{ name: 'c' }] }, 'invalid_value'],
  [
    'a new element in the place of one with a secret',
    { ...SHOWN, cards: [{ name: 'b' }, { name: 'c' }, 7] },
    'invalid_value',
  ],
  ['a value for a secret', { ...SHOWN, api_key: 'guess' }, 'read_only_field'],
])('%s is refused, and nothing is lost', async (_, settings, code) => {
  expect((await edit(settings)).body.code).toBe(code);
  expect(await stored()).toEqual(JSON.parse(DOCUMENT));
});

test('of two elements that look alike, neither can be removed alone', async () => {
  await db.query(`UPDATE shops SET settings = '{"cards": [{"cvv": "HUSH-1"}, {"cvv": "HUSH-2"}]}' WHERE id = 1`);
  expect((await edit({ cards: [{}] })).body.code).toBe('invalid_value');
  await must(edit({ cards: [{}, {}, { name: 'c' }] }));
  expect((await stored()).cards).toEqual([{ cvv: 'HUSH-1' }, { cvv: 'HUSH-2' }, { name: 'c' }]);
});

test('a character that jsonb refuses is shown as U+FFFD, and is not lost to an edit', async () => {
  const legacy = String.raw`{"key": "HUSH", "a": "\u0000\u0000 \\u0000 \\\u0000 \uD83D\uDE00 \ud83d \ude00"}`;
  await db.query(`UPDATE shops SET legacy = '${legacy}' WHERE id = 3`);
  const shown = { a: '\ufffd\ufffd \\u0000 \\\ufffd 😀 \ufffd \ufffd' };
  expect((await must(api.get(SHOPS))).data[2].values.legacy).toEqual(shown);
  await must(api.patch(`${SHOPS}/records/3`, { values: { name: 'Third' } }));
  const { body } = await api.patch(`${SHOPS}/records/3`, { values: { legacy: { ...shown, b: 1 } } });
  expect(body.detail).toContain('a character that cannot be shown');
});

test.each([
  [`RAISE EXCEPTION 'bad row %', NEW`, 'The database refused the change.'],
  [`RAISE EXCEPTION 'Closed for the night'`, 'Closed for the night'],
  [`PERFORM (NEW.settings ->> 'api_key')::int`, 'A trigger or a function of the database failed'],
])('a trigger that does %s gives no secret to an administrator', async (statement, detail) => {
  await db.query(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${statement}; END $$;
    CREATE TRIGGER refuse BEFORE UPDATE ON shops FOR EACH ROW EXECUTE FUNCTION refuse()`);
  const { status, text } = await api.patch(`${SHOPS}/records/1`, { values: { name: 'Other' } });
  await db.query('DROP FUNCTION refuse CASCADE');
  expect([status, text.includes('HUSH')]).toEqual([422, false]);
  expect(text).toContain(detail);
});
