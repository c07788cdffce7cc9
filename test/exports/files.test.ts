import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { defineResource } from '../../src/index.js';
import { unguardFormula } from '../../src/modules/features/exports/formats/cell-format.js';
import { and, by, filter, serve, where } from '../query/kit.js';
import { segmentsOf } from '../segments/kit.js';
import { eventsOf, exported, readCsv, readSheet } from './kit.js';

const quotes = defineResource(
  {
    fields: { id: 'integer', price: 'decimal' },
    key: ['id'],
    rows: () => Array.from({ length: 2100 }, (_, id) => ({ id, price: `${id % 3}.50` })),
  },
  { name: 'quotes' },
);

const server = serve(
  `
  CREATE TABLE clients (id int PRIMARY KEY, name text, region text, iban text, salary int);
  INSERT INTO clients VALUES (1, 'Ada', 'north', 'FR7630006000011234567894821', 10), (2, 'Bo', 'south', NULL, 20);
  CREATE TABLE entries (
    id bigint PRIMARY KEY, note text, amount numeric(20,4), n int, ratio float8, paid boolean, day date, at timestamptz,
    tags text[], extra jsonb, client_id int REFERENCES clients);
  INSERT INTO entries VALUES
    (1, '', -5, -5, 0.1, true, '2024-03-01', '2024-03-01 23:30:00.123456Z', '{a,NULL}', '{"n": 9007199254740993, "s": "=1"}', 1),
    (2, NULL, NULL, NULL, '-Infinity', NULL, '1899-12-31', NULL, NULL, NULL, NULL),
    (9007199254740993, 'Zürich; "007"', 9999999999999999.9999, 7, 1e-7, false, 'infinity', '-infinity', '{}', '"x"', 2);
  CREATE TABLE texts (id int PRIMARY KEY, text text);
  CREATE TABLE "Order" (id int PRIMARY KEY, "Amt. Due" numeric, "a""b" text, "select" text, "=sum" int, "2024" int);
  INSERT INTO "Order" VALUES (1, 1.50, 'x', 'y', 2, 3);
  CREATE TABLE edges AS
    SELECT n AS id, 1 AS client_id, (ARRAY['0', '-0.50', 'NaN', '-Infinity', '1e30', NULL])[n % 6 + 1]::numeric AS amount,
      at::timestamptz, at::timestamp AS clock, at::date AS day, n % 2 = 0 AS even, time '09:30:00.5' AS time,
      (ARRAY['a b', 'a ', 'a,b', 'a;b', 'a\\\\', 'é', '(a)', '', 'a""', E'a\\u00a0', '-a'])[n % 11 + 1] AS text,
      (ARRAY['{"a b": "c, d: 1.5", "n": [1, -2, null]}', '{"b": 1, "10": ""}', '{"a": 1.50}', '{"a": "\\n"}', '[1, 2]', '"=x"', '-5',
        '{"é": 12345678901234567890123}', '[""]', 'null', '{}', '{"__proto__": "1"}', '""'])[n % 13 + 1]::jsonb AS json
    FROM generate_series(1, 300) n, LATERAL (SELECT (ARRAY['2024-03-01 09:30:00', '2024-03-01 09:30:00.5', '0001-01-01 00:00:00.000001',
      '0044-03-15 12:00 BC', '12024-03-01 09:30:00', 'infinity', NULL])[n % 7 + 1] AS at) times;
  ALTER TABLE edges ADD PRIMARY KEY (id), ADD FOREIGN KEY (client_id) REFERENCES clients;
  CREATE VIEW keyless AS SELECT generate_series(1, 100) AS n;
  CREATE TABLE many AS SELECT generate_series(1, 70010) AS id;
  ALTER TABLE many ADD PRIMARY KEY (id)`,
  { resources: [quotes] },
);

const get = (resource, query = {}, options = {}) => exported(server.api, resource, query, options);
const column = async (resource, query) =>
  readCsv((await get(resource, query)).bytes)
    .slice(1)
    .flat();
const lines = (...rows) => `\ufeff${rows.join('\r\n')}\r\n`;
// ExcelJS gives no value for empty text. Such a cell still has its style, which the absent cell of a NULL has not.
const valueOf = ({ value, numFmt }) => value ?? (numFmt === '@' ? '' : null);
const valuesOf = (sheet, row) =>
  Array.from({ length: sheet.columnCount }, (_, index) => valueOf(sheet.getCell(row, index + 1)));

async function storeTexts(texts) {
  await server.db.query('TRUNCATE texts');
  await server.db.query('INSERT INTO texts SELECT n, text FROM unnest($1::text[]) WITH ORDINALITY t(text, n)', [texts]);
}

describe('CSV', () => {
  test('has a byte-order mark, CRLF line ends and every digit, and tells NULL from empty text', async () => {
    const { text, headers } = await get('entries', by('id'));
    expect(text).toBe(
      lines(
        'id,note,amount,n,ratio,paid,day,at,tags,extra,client_id',
        '1,"",-5.0000,-5,0.1,true,2024-03-01,2024-03-01T23:30:00.123456Z,"[""a"",null]","{""n"":9007199254740993,""s"":""=1""}",1',
        "2,,,,'-Infinity,,1899-12-31,,,,",
        `9007199254740993,"Zürich; ""007""",9999999999999999.9999,7,1e-7,false,infinity,'-infinity,[],"""x""",2`,
      ),
    );
    expect(headers.get('content-type')).toBe('text/csv; charset=utf-8');
    expect(headers.get('content-disposition')).toMatch(/^attachment; filename="?entries-\d{4}-\d\d-\d\d\.csv"?$/);
  });

  test('takes semicolons and decimal commas, which change numbers alone', async () => {
    const query = { keys: ['1'], fields: ['amount', 'ratio', 'at', 'tags'] };
    expect((await get('entries', query, { delimiter: 'semicolon', decimal: 'comma' })).text).toBe(
      lines('amount;ratio;at;tags', '-5,0000;0,1;2024-03-01T23:30:00.123456Z;"[""a"",null]"'),
    );
    const { bytes } = await get('entries', query, { decimal: 'comma' });
    expect(readCsv(bytes)[1].slice(0, 2)).toEqual(['-5,0000', '0,1']);
  });

  test('keeps text inert, in a path into JSON too', async () => {
    await storeTexts(['=1+1', '@x', '-1+2', '+1', ' =1', "'=1", "'tis", '-5']);
    const guarded = ["'=1+1", "'@x", "'-1+2", "'+1", "' =1", "''=1", "'tis", "'-5"];
    expect(await column('texts', { ...by('id'), fields: ['text'] })).toEqual(guarded);
    expect(await column('entries', { keys: ['1'], fields: ['extra.s', 'extra.n'] })).toEqual([
      "'=1",
      '9007199254740993',
    ]);
  });

  test.each([
    {},
    { decimal: 'comma' },
    { delimiter: 'semicolon', decimal: 'comma' },
    { delimiter: 'tab', timestamps: 'local' },
  ])('copied as bytes is the same as written value by value, which a relation forces: %j', async (options) => {
    const fields = ['amount', 'at', 'clock', 'day', 'even', 'time', 'text', 'json'];
    const rows = async (last) =>
      (await get('edges', { fields: [...fields, last] }, options)).text.split('\r\n').slice(1);
    const copied = await rows('client_id');
    expect(copied).toHaveLength(301);
    expect(copied).toEqual(await rows('client'));
  });

  test('of no rows is its header', async () => {
    expect((await get('clients', { keys: [], fields: ['id', 'name'] })).text).toBe(lines('id,name'));
  });
});

describe('XLSX', () => {
  test('has typed cells, and text where a number would lose a digit', async () => {
    const sheet = await readSheet((await get('entries', by('id'), { format: 'xlsx' })).bytes);
    const json = '{"n":9007199254740993,"s":"=1"}';
    expect([2, 3, 4].map((row) => valuesOf(sheet, row))).toEqual([
      [1, '', -5, -5, 0.1, true, new Date('2024-03-01'), '2024-03-01T23:30:00.123456Z', '["a",null]', json, 1],
      [2, null, null, null, '-Infinity', null, '1899-12-31', null, null, null, null],
      [
        '9007199254740993',
        'Zürich; "007"',
        '9999999999999999.9999',
        7,
        1e-7,
        false,
        'infinity',
        '-infinity',
        '[]',
        '"x"',
        2,
      ],
    ]);
    expect([sheet.name, sheet.getCell('A1').value, sheet.getCell('C2').numFmt]).toEqual(['Entries', 'id', '0.0000']);
  });

  test('refuses a text that no cell can hold, rather than cut it', async () => {
    await storeTexts(['x'.repeat(32_768)]);
    const { status, problem } = await get('texts', {}, { format: 'xlsx' });
    expect([status, problem.code, problem.detail]).toEqual([422, 'cell_too_long', expect.stringContaining('`text`')]);
  });
});

test('JSON Lines holds what the list does', async () => {
  const query = { ...by('id'), fields: ['id', 'amount', 'ratio', 'at', 'tags', 'extra', 'client', 'client.name'] };
  const { text } = await get('entries', query, { format: 'jsonl' });
  expect(
    text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual(await server.rows('entries', query));
  expect(text).toContain('"n":9007199254740993,');
  expect(await get('entries', { keys: [] }, { format: 'jsonl' })).toMatchObject({ status: 200, text: '' });
});

test('any text comes back whole from each format', async () => {
  const unit = fc.constantFrom(...'\'=-@",;\t\r\n <&>()\\\u00a0\u0001\u000bé😀\ufffe', '_x0041_', 'a');
  const texts = fc.sample(fc.option(fc.string({ unit, maxLength: 6 })), { seed: 6, numRuns: 400 });
  await storeTexts(texts);
  const file = async (options) => (await get('texts', by('id'), options)).bytes;
  for (const [delimiter, mark] of Object.entries({ comma: ',', semicolon: ';', tab: '\t' })) {
    const rows = readCsv(await file({ delimiter }), mark).slice(1);
    expect(rows.map(([, cell]) => cell && unguardFormula(cell))).toEqual(texts);
  }
  const jsonl = String(await file({ format: 'jsonl' })).trimEnd();
  expect(jsonl.split('\n').map((line) => JSON.parse(line).text)).toEqual(texts);
  const sheet = await readSheet(await file({ format: 'xlsx' }));
  // ExcelJS undoes the format's escapes in shared strings only.
  const unescaped = (text) =>
    text && text.replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
  expect(texts.map((_, index) => unescaped(valueOf(sheet.getCell(index + 2, 2))))).toEqual(texts);
});

test("timestamps follow the query's zone, or its view's, and dates follow none", async () => {
  const query = { keys: ['1'], fields: ['day', 'at'], time_zone: 'Asia/Tokyo' };
  expect(await column('entries', query)).toEqual(['2024-03-01', '2024-03-02T08:30:00.123456+09:00']);
  expect((await get('entries', query, { format: 'jsonl' })).text).toContain('2024-03-02T08:30:00.123456+09:00');
  expect((await get('entries', query, { timestamps: 'local' })).text).toContain('2024-03-01,2024-03-02 08:30:00\r\n');
  const sheet = await readSheet((await get('entries', query, { format: 'xlsx', timestamps: 'local' })).bytes);
  expect(valuesOf(sheet, 2)).toEqual([new Date('2024-03-01'), new Date('2024-03-02T08:30:00Z')]);

  const saved = { ...filter('paid', 'eq', true), fields: ['day', 'at'], time_zone: 'America/Los_Angeles' };
  await server.api.post('/api/views', { name: 'Payé / "ouest" 西', resource: 'entries', query: saved });
  const { text, headers } = await get('entries', { view: 'Payé / "ouest" 西' });
  expect(text).toBe(lines('day,at', '2024-03-01,2024-03-01T15:30:00.123456-08:00'));
  expect(decodeURIComponent(headers.get('content-disposition').split("''")[1])).toMatch(/^entries-Payé-ouest-西-/);
});

test('odd column names keep their spelling and their place', async () => {
  expect((await get('Order')).text).toBe(lines(`id,Amt. Due,"a""b",select,'=sum,2024`, '1,1.50,x,y,2,3'));
  expect((await get('Order', {}, { format: 'jsonl' })).text).toBe(
    '{"id":1,"Amt. Due":"1.50","a\\"b":"x","select":"y","=sum":2,"2024":3}\n',
  );
  const sheet = await readSheet((await get('Order', {}, { format: 'xlsx' })).bytes);
  expect(valuesOf(sheet, 1)).toEqual(['id', 'Amt. Due', 'a"b', 'select', '=sum', '2024']);
});

describe('the rows', () => {
  test('are those of every page, in order', async () => {
    const query = { ...filter('n', 'gt', 1), ...by('n', 'desc'), pagination: { per_page: 5, page: 2 } };
    expect(await column('keyless', query)).toEqual(Array.from({ length: 99 }, (_, index) => String(100 - index)));
  });

  test('can be a selection, all but some, or the first few', async () => {
    const ids = (query) => column('entries', { ...by('id'), fields: ['id', 'id'], ...query });
    expect(await ids({ keys: ['9007199254740993', '9007199254740992', '2'] })).toEqual(['2', '9007199254740993']);
    expect(await ids({ except: ['2'] })).toEqual(['1', '9007199254740993']);
    expect(await ids({ except: ['1'], limit: 1 })).toEqual(['2']);
  });

  test('can come from another store, across its pages', async () => {
    const ids = [0, 1, 2].flatMap((price) => Array.from({ length: 700 }, (_, index) => String(index * 3 + price)));
    expect(await column('quotes', { ...by('price'), fields: ['id'] })).toEqual(ids);
    expect(await column('quotes', { ...by('price'), fields: ['id'], limit: 1001 })).toEqual(ids.slice(0, 1001));
    expect(await column('quotes', { keys: ['4', '5'], except: ['5'] })).toEqual(['4', '1.50']);
  });

  test('can be a segment of 70,000', async () => {
    await segmentsOf(server.api).make('most', 'many', where('id', 'gt', 10));
    const { text } = await get('many', { segment: 'most', ...by('id') });
    expect(text === lines('id', Array.from({ length: 70_000 }, (_, index) => index + 11).join('\r\n'))).toBe(true);
  });
});

test.each([
  [{}, { format: 'pdf' }],
  [{}, { delimeter: 'tab' }],
  [{ fields: [] }, {}],
  [{ fields: ['nope'] }, {}],
  [{ keys: ['x'] }, {}],
  [{ keys: Array(10_001).fill('1') }, {}],
  [{ limit: 0 }, {}],
])('bad input %# is a 400, and no attachment', async (query, options) => {
  const { status, headers } = await get('entries', query, options);
  expect([status, headers.get('content-disposition')]).toEqual([400, null]);
});

describe('a role', () => {
  let clerk;
  beforeAll(async () => {
    const clients = {
      can: ['read', 'export'],
      scope: and(where('region', 'eq', 'north')),
      hidden: ['salary'],
      masked: ['iban'],
    };
    await server.api.post('/api/roles', {
      name: 'clerk',
      permissions: { clients, entries: { can: ['read', 'export'] }, texts: { can: ['read'] } },
    });
    clerk = await server.as({ email: 'clerk@example.com', role: 'clerk' });
  });

  test('gets its scope and its masks, through relations too', async () => {
    expect((await exported(clerk, 'clients')).text).toBe(lines('id,name,region,iban', '1,Ada,north,•••• 4821'));
    expect((await exported(clerk, 'clients', { keys: ['2'], fields: ['id'] })).text).toBe(lines('id'));
    const { text } = await exported(clerk, 'entries', { ...by('id'), fields: ['client', 'client.iban'] });
    expect(text).toBe(lines('client,client.iban', '1,•••• 4821', ',', ','));
    expect((await exported(clerk, 'clients', { fields: ['salary'] })).problem.code).toBe('unknown_property');
  });

  test('needs the right', async () => {
    expect((await exported(clerk, 'texts')).problem).toMatchObject({ status: 403, right: 'export' });
    expect((await clerk.post('/api/resources/texts/downloads', {})).status).toBe(403);
  });

  test('follows a link once, and only its own', async () => {
    const { body } = await clerk.post('/api/resources/clients/downloads?format=jsonl', { fields: ['name'] });
    const link = `/api/resources/clients/downloads/${body.id}`;
    expect([(await server.api.get(link)).status, (await server.api.get(`${link}/file`)).status]).toEqual([404, 404]);
    expect((await clerk.get(link)).body.state).toBe('waiting');
    const answers = await Promise.all([1, 2].map(() => clerk.get(`${link}/file`)));
    expect(answers.map(({ status, text }) => (status === 200 ? text : status)).sort()).toEqual([
      404,
      '{"name":"Ada"}\n',
    ]);
    expect((await clerk.get(link)).body).toEqual({ id: body.id, state: 'done', rows: 1, problem: null });
  });

  test('keeps 20 links at most, and none past its time', async () => {
    const prepare = async () => (await clerk.post('/api/resources/clients/downloads', {})).body.id;
    const count = async () => (await server.home.query('SELECT FROM backroom.downloads')).length;
    let id;
    for (let made = 0; made < 22; made++) id = await prepare();
    expect(await count()).toBe(20);
    await server.home.query("UPDATE backroom.downloads SET expires_at = now() - interval '1 second'");
    expect((await clerk.get(`/api/resources/clients/downloads/${id}/file`)).body.code).toBe('unknown_download');
    await prepare();
    expect(await count()).toBe(1);
  });
});

test.each(['csv', 'xlsx', 'jsonl'])(
  'the log has the query, the row count and the hash of a %s file',
  async (format) => {
    const query = { ...filter('id', 'lte', 100), fields: ['id'] };
    const { bytes, headers } = await get('many', query, { format });
    const sha256 = createHash('sha256').update(bytes).digest('hex');
    expect(await eventsOf(server.home, headers)).toMatchObject([
      { action: 'export.start', resource: 'many', actor: 'admin@example.com', details: { query, format } },
      { action: 'export', details: { query, outcome: 'completed', rows: 100, bytes: bytes.length, sha256 } },
    ]);
    const found = await server.rows('backroom.audit_events', filter('details.sha256', 'eq', sha256));
    expect(found.map(({ request_id }) => request_id)).toEqual([headers.get('x-request-id')]);
  },
);
