import { exported } from '../exports/kit.js';
import { startBackroom } from '../support/app.js';
import { counts, places, send, workbook } from './kit.js';
import { partsAround, zip } from './zip.js';

const SQL = `
  CREATE TABLE things (id int PRIMARY KEY, note text, host inet, span interval, amount numeric, doc jsonb, state text);
  CREATE TABLE people (id int PRIMARY KEY, email text, name text);
  INSERT INTO people VALUES (1, 'a@example.com', 'Ann'), (2, 'b@example.com', 'Bob'), (3, 'c@example.com', 'Cy')`;
const clerk = { things: { can: ['read', 'update', 'import', 'export'], locked: ['state'] } };

let shop;
beforeAll(async () => {
  const options = { writable: true, jobs: false, roles: [{ name: 'clerk', permissions: clerk }] };
  shop = await startBackroom({ sql: SQL, options });
});
beforeEach(() => shop.db.query('TRUNCATE things'));
afterAll(() => shop.stop());

const run = (file, query = '', api = shop.api) => send(api, `things/import?${query}`, file);
const stored = async (name) =>
  (await shop.db.query(`SELECT ${name}::text AS value FROM things ORDER BY id`)).map(({ value }) => value);

test('`""` is empty text, and nothing at all is NULL', async () => {
  await run('id,note,host,amount\n1,"","",""\n2,,,\n3,"say ""hi""",,\n4,,,');
  expect(await stored('note')).toEqual(['', null, 'say "hi"', null]);
  expect(counts(await run('id,host,note\n1,,\n2,,""\n3,"",""'))).toEqual([0, 2, 1]);
  expect(await stored('note')).toEqual(['', '', '', null]);
});

test('a file that quotes every cell means nothing by `""`', async () => {
  await run('"id","note"\n"1",""');
  expect(await stored('note')).toEqual([null]);
});

test.each(['csv', 'xlsx'])("empty text and JSON's null come back from a %s export as they were", async (format) => {
  await shop.db.query(
    `INSERT INTO things (id, note, doc) VALUES (1, '', 'null'), (2, NULL, NULL), (3, 'null', '"null"')`,
  );
  const before = await stored('things');
  for (const baseline of ['false', 'true']) {
    const { bytes } = await exported(shop.api, 'things', {}, { format, baseline });
    await shop.db.query('TRUNCATE things');
    await run(bytes, baseline === 'true' ? 'mode=create' : '');
    expect(await stored('things')).toEqual(before);
  }
});

test('an inline string that also has a value is read once', async () => {
  const cell = (inner) => `<c t="inlineStr">${inner}</c>`;
  const text = (words) => `<is><t>${words}</t></is>`;
  const rows = [
    cell(text('id')) + cell(text('note')),
    `<c><v>1</v></c>${cell(`<v>old</v>${text('one')}`)}`,
    `<c><v>2</v></c>${cell(`${text('two')}<v>old</v>`)}`,
  ];
  await run(zip(partsAround(rows.map((row) => `<row>${row}</row>`).join(''))));
  expect(await stored('note')).toEqual(['one', 'two']);
});

test("a workbook's time cell is a duration in an interval", async () => {
  const formats = ['h:mm', '[h]:mm', '[h]:mm:ss', '[mm]:ss.0'];
  const rows = [1.5 / 24, 1.5, -0.25, 1.5 / 86_400].map((days, index) => [index + 1, days]);
  const file = await workbook({ One: [['id', 'span'], ...rows] }, ({ worksheets: [sheet] }) =>
    formats.forEach((format, index) => (sheet.getCell(index + 2, 2).numFmt = format)),
  );
  await run(file);
  expect(await stored('span')).toEqual(['01:30:00', '36:00:00', '-06:00:00', '00:00:01.5']);
  expect(counts(await run(file))).toEqual([0, 0, 4]);
});

test('`NaN` for an amount is asked about', async () => {
  const file = 'id,amount\n1,NaN\n2,-Infinity';
  expect((await run(file)).body.questions).toMatchObject([{ option: 'non_finite', column: 'amount', row: 2 }]);
  await run(file, 'non_finite=empty');
  expect(await stored('amount')).toEqual([null, null]);
  await run(file, 'non_finite=store');
  expect(await stored('amount')).toEqual(['NaN', '-Infinity']);
});

test('the check says that a column is locked, and refuses only the cells that change it', async () => {
  await shop.db.query(`INSERT INTO things (id, state) VALUES (1, 'paid'), (2, 'paid')`);
  const api = await shop.as({ email: 'clerk@example.com', role: 'clerk' });
  const answer = await run('id,note,state\n1,x,paid\n2,x,refunded', 'dry_run=true', api);
  expect(places(answer)).toEqual(['C3 locked_field']);
  expect(answer.body.mapping[2].note).toContain('only an action can change it');
});

describe('a list finds every entry', () => {
  const look = async (list, query) =>
    (await send(shop.api, `people/segment-from-list?dry_run=true&${query}`, list)).body;

  test.each([
    '"Lee, Ann" <a@example.com>; "Ray, Bob" <b@example.com>; c@example.com',
    'Lee, Ann <a@example.com>; Ray, Bob <b@example.com>,\n"Oh; Cy" <c@example.com>',
    'c@example.com, "Lee, Ann" <a@example.com>, b@example.com <b@example.com>',
    'email\n"Lee, Ann <a@example.com>"\n"Ray, Bob <b@example.com>"\nc@example.com',
    'a@example.com\nemail\nb@example.com\nc@example.com',
    'Email\na@example.com, b@example.com\nc@example.com',
    'a@example.com; b@example.com\nc@example.com',
    'name,email\nAnn,Ann <a@example.com>\nBob,b@example.com\nCy,c@example.com',
  ])('in %j', async (list) => {
    expect(await look(list, 'field=email')).toMatchObject({ entries: 3, records: 3, unmatched: [] });
  });

  test('by the field that heads it, unless that is the key', async () => {
    expect(await look('email\na@example.com\nb@example.com', '')).toMatchObject({ field: 'email', records: 2 });
    expect(await look('Name;E-mail\nAnn;a@example.com', '')).toMatchObject({ field: 'email', records: 1 });
    expect(await look('name\nAnn', '')).toMatchObject({ field: 'name', records: 1 });
    expect(await look('email,id\nnobody,1', '')).toMatchObject({ field: null, records: 1 });
  });

  test('and makes one segment, however often it is sent under one key', async () => {
    const headers = { 'content-type': 'text/csv', 'idempotency-key': 'list' };
    const make = async () =>
      (await shop.api.post('/api/resources/people/segment-from-list?label=A', '1', headers)).body;
    const names = (await Promise.all([make(), make()])).map(({ segment }) => ({ name: segment.name }));
    expect(await shop.home.query('SELECT name FROM backroom.segments')).toEqual([names[0]]);
    expect(names[1]).toEqual(names[0]);
  });
});
