import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { counts, places, send, useShop, workbook } from './kit.js';
import { partsAround, zip } from './zip.js';

const shop = useShop({ limits: { importBytes: 300_000, importRows: 500 } });
const run = (file, query = '', resource = 'customers') => send(shop.api, `${resource}/import?${query}`, file);

/** What a file's new customers hold, in the columns named. */
async function stored(file, columns, query = '') {
  const answer = await run(file, query);
  expect(answer.body.errors ?? answer.body).toEqual([]);
  const list = columns
    .split(' ')
    .map((name) => (name === 'seen_at' ? `(seen_at AT TIME ZONE 'UTC')::text` : `${name}::text`));
  const rows = await shop.db.query(`DELETE FROM customers WHERE id > 2 RETURNING ARRAY[${list}] AS cells`);
  return rows.map(({ cells }) => cells.join('|'));
}

const withCells = (field, cells) =>
  [`id\tfull_name\t${field}`, ...cells.map((cell, index) => `${index + 3}\tX\t${cell}`)].join('\n');
const read = (field, cells, query = '') => stored(withCells(field, cells), field, query);

describe('a file as people save it gives the same records', () => {
  const CLEAN =
    'id,full_name,zip,balance,born_on,active,tier\n3,Zoé Müller,007,1234.50,1990-03-25,true,gold_plus\n4,"Bo, €",,-5,,false,\n';
  const TABS = CLEAN.replace(/,(?! )/g, '\t');
  test.each([
    ['clean', CLEAN],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', iconv.encode(TABS, 'utf-16le', { addBOM: true })],
    ['UTF-16, big end first and unmarked', iconv.encode(CLEAN, 'utf-16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
    ['split accents', CLEAN.normalize('NFD')],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR, with none at the end', CLEAN.trim().replaceAll('\n', '\r')],
    ['a `sep=` line', `sep=|\r\n${TABS.replaceAll('\t', '|')}`],
    ['a title and empty rows', `Customers; by "tier"\n,,\n\n${CLEAN.replaceAll('\n', '\n,,,\n')}\n\n`],
    ['empty columns', CLEAN.replace(/^(?=.)/gm, ',').replaceAll('\n', ',,\n')],
    ['spaces after commas', CLEAN.replace(/,(?! )/g, ', ')],
    [
      'France',
      ' ID ;Full Name;ZIP;Balance;Born on;Active;Tier\n3;Zoé Müller ;007;1\u202f234,50;25/03/1990;VRAI;Gold plus\n4;Bo, €;;-5;;non;',
    ],
    [
      'the United States',
      'Id,fullName,Zip,Balance,BORN_ON,Active,Tier\n3,Zoé Müller,="007","$1,234.50",3/25/1990,Y,GOLD_PLUS\n4,"Bo, €",,(5),NULL,No,',
    ],
  ])('%s', async (_, file) => {
    expect(await stored(file, 'id full_name zip balance born_on active tier')).toEqual([
      '3|Zoé Müller|007|1234.5000|1990-03-25|true|gold_plus',
      '4|Bo, €||-5.0000||false|',
    ]);
  });

  test('a byte-order mark and `007,Zürich`', async () => {
    expect(counts(await run('\ufeffcode,city\n007,Zürich', '', 'codes'))).toEqual([0, 1, 0]);
    expect(await shop.db.query('TABLE codes')).toEqual([{ code: '007', city: 'Zürich' }]);
  });

  test('dates and times in their usual spellings', async () => {
    const days = [
      '2024/3/25',
      '20240325',
      '25.03.2024',
      '25-Mar-2024',
      'March 25th, 2024',
      'Monday, 25 March 2024',
      '25 mars 2024',
    ];
    const more = ['25. März 2024', '25 de marzo de 2024', '2024年3月25日', '２０２４／３／２５', '2024-03-25 00:00:00'];
    expect(new Set(await read('born_on', [...days, ...more]))).toEqual(new Set(['2024-03-25']));
    const times = [
      '3/25/2024 2:05 PM',
      '2024-03-25 14:05',
      '2024-03-25T13:05:00Z',
      '2024-03-25 13:05:00 UTC',
      '25 Mar 2024 08:05 -0500',
    ];
    expect(new Set(await read('seen_at', times, 'time_zone=Europe/Paris'))).toEqual(new Set(['2024-03-25 13:05:00']));
    expect(await read('seen_at', ['2024-07-01', '2024-07-01 12:00:00.000001'], 'time_zone=Europe/Paris')).toEqual([
      '2024-06-30 22:00:00',
      '2024-07-01 10:00:00.000001',
    ]);
  });

  test('a time that the clocks skipped or repeated is refused, and so is a time in a date', async () => {
    const times = withCells('seen_at', [
      '2024-03-31 02:30',
      '2024-10-27 02:30',
      '2024-10-27 02:30+01:00',
      '2024-10-27 04:00',
    ]);
    expect(places(await run(times, 'time_zone=Europe/Paris'))).toEqual(['C2 invalid_value', 'C3 invalid_value']);
    expect(places(await run(withCells('born_on', ['2024-03-25 09:00'])))).toEqual(['C2 invalid_value']);
  });
});

describe('what could be read two ways', () => {
  test.each([
    ['born_on', ['01/02/2024', '03/03/2024'], 'date_order', { dmy: '2024-02-01', mdy: '2024-01-02' }],
    ['born_on', ['25 Mar 75'], 'short_years', { '2000s': '2075-03-25', past: '1975-03-25' }],
    ['balance', ['1,234', '5'], 'decimal_mark', { point: '1234.0000', comma: '1.2340' }],
  ])('%s %j is settled by %s', async (field, cells, option, readings) => {
    const { status, body } = await run(withCells(field, cells));
    expect(status).toBe(422);
    expect(body.errors).toMatchObject([{ row: 2, column: field, code: 'ambiguous_value', option }]);
    expect(body.questions[0].choices.map(({ value }) => value)).toEqual(Object.keys(readings));
    for (const [choice, value] of Object.entries(readings))
      expect((await read(field, cells, `${option}=${choice}`))[0]).toBe(value);
  });

  test('is settled by a later row or another column, unless they disagree', async () => {
    expect(await read('born_on', ['01/02/2024', '01/13/2024'])).toEqual(['2024-01-02', '2024-01-13']);
    expect(await read('balance', ['1.234', '0,5'])).toEqual(['1234.0000', '0.5000']);
    expect(await stored('id,full_name,born_on,seen_at\n3,X,01/02/2024,13/02/2024 10:00', 'born_on')).toEqual([
      '2024-02-01',
    ]);
    expect(places(await run(withCells('born_on', ['01/02/2024', '01/13/2024', '13/01/2024'])))).toEqual([
      'C2 ambiguous_value',
    ]);
    expect(places(await run(withCells('born_on', ['01/13/2024']), 'date_order=dmy'))).toEqual(['C2 invalid_value']);
  });

  test('a code page that is not Western is asked about', async () => {
    const file = iconv.encode('id,full_name\n3,Дмитрий', 'windows-1251');
    const [question] = (await run(file)).body.questions;
    expect(question.choices).toContainEqual({ value: 'windows-1251', label: 'Дмитрий (Cyrillic)' });
    expect(places(await run(iconv.encode('id,full_name\n3,頓交表', 'shift_jis')))).toEqual(['ambiguous_file']);
    expect(await stored(file, 'full_name', 'encoding=windows-1251')).toEqual(['Дмитрий']);
  });

  test.each(['id,full_name\n3,Noël Müller-Lüdenscheid', '\ufeffid,full_name\n3,Al'])(
    'a stray byte after the UTF-8 of %j is shown with its line',
    async (start) => {
      const file = Buffer.concat([Buffer.from(start), Buffer.from('\r\n4,Zoé M', 'latin1')]);
      expect((await run(file)).body.questions).toMatchObject([
        { option: 'encoding', detail: expect.stringMatching(/line 3 .*`Zo\ufffd M`/) },
      ]);
      expect(await stored(file, 'full_name', 'encoding=utf-8')).toEqual([start.split(',').at(-1), 'Zo\ufffd M']);
    },
  );
});

describe('what a spreadsheet has destroyed', () => {
  test('a shortened key is never looked up', async () => {
    await run('id,full_name\n9007200000000000,Neighbour');
    for (const file of [
      'id,zip\n9.0072E+15,1',
      await workbook({
        One: [
          ['id', 'zip'],
          [9007200000000000, '1'],
        ],
      }),
    ]) {
      expect((await run(file, 'damaged=keep')).body.errors).toMatchObject([
        { row: 2, column: 'id', code: 'damaged_value', option: 'damaged' },
      ]);
    }
    expect(counts(await run('code\n7', 'damaged=accept&dry_run=true', 'codes'))).toEqual([1, 0, 0]);
    expect(places(await run('code\n7', '', 'codes'))).toEqual(['A2 damaged_value']);
    expect(counts(await run('code\n7\n007', '', 'codes'))).toEqual([1, 0, 1]);
  });

  test('lost zeros, digits and seconds do not overwrite the stored values unasked', async () => {
    await shop.db.query('UPDATE customers SET balance = 1234567890123456.7891');
    const file = 'id,zip,balance,seen_at,full_name\n1,1234,1234567890123460,2024-03-01 09:30,Ann';
    expect(places(await run(file))).toEqual(['B2 damaged_value', 'C2 damaged_value', 'D2 damaged_value']);
    expect((await run(file, 'damaged=keep')).body.sample[0].after).toEqual({ full_name: 'Ann' });
    expect(Object.keys((await run(file, 'damaged=accept')).body.sample[0].after)).toEqual([
      'zip',
      'balance',
      'seen_at',
    ]);
  });
});

describe('a workbook', () => {
  const HEADER = ['id', 'full_name', 'zip', 'balance', 'born_on', 'seen_at', 'active'];
  const name = { richText: [{ text: 'Zoé ', font: { bold: true } }, { text: 'M' }] };
  const ROW = [
    3,
    name,
    7,
    { formula: '0.1+0.2', result: 0.1 + 0.2 },
    new Date('1990-03-25'),
    new Date('2024-03-01T09:30:15Z'),
    false,
  ];

  test.each([false, true])('gives its typed cells, with dates from 1904: %s', async (date1904) => {
    const file = await workbook({ Notes: [['Read me']], Data: [['Title'], [], HEADER, ROW] }, (book) => {
      book.properties.date1904 = date1904;
      book.getWorksheet('Data').getCell('C4').numFmt = '000';
    });
    expect(await stored(file, HEADER.join(' '))).toEqual(['3|Zoé M|007|0.3000|1990-03-25|2024-03-01 09:30:15|false']);
  });

  test('gives inline strings, escapes and all the digits that it holds, with no phonetic guides', async () => {
    const inline = (text) => `<x:c t="inlineStr"><x:is><x:t>${text}</x:t></x:is></x:c>`;
    const rows = `<x:row>${['id', 'full_name', 'balance'].map(inline).join('')}</x:row>
      <x:row><x:c><x:v>3E0</x:v></x:c> <x:c t="s"><x:v>0</x:v></x:c><x:c><x:v>123456789012345.6789</x:v></x:c></x:row>`;
    const file = zip(partsAround(rows, '<si><t>東京_x0009_&amp;_x005F_x0041_</t><rPh><t>とうきょう</t></rPh></si>'));
    expect(await stored(file, 'full_name balance')).toEqual(['東京\t&_x0041_|123456789012345.6789']);
  });

  test('names its error cells, formulas with no result, and text that became a date', async () => {
    const rows = [HEADER, [], [3, { error: '#REF!' }, new Date('2024-03-01'), { formula: 'A1' }]];
    expect(places(await run(await workbook({ One: rows })))).toEqual([
      'B3 invalid_value',
      'C3 damaged_value',
      'D3 invalid_value',
    ]);
  });

  test('with two likely sheets asks which, and passes over a hidden one', async () => {
    const sheets = Object.fromEntries(['May', 'June', 'Old'].map((month) => [month, [HEADER, [3, month]]]));
    const file = await workbook(sheets, (book) => void (book.getWorksheet('Old').state = 'hidden'));
    expect((await run(file)).body.questions).toMatchObject([
      { option: 'sheet', choices: [{ value: 'May' }, { value: 'June' }] },
    ]);
    expect(await stored(file, 'full_name', 'sheet=June')).toEqual(['June']);
    expect((await run(file, 'sheet=Jun')).body.code).toBe('unknown_sheet');
  });
});

const BIG = partsAround(' '.repeat(5_000_000));
const ECHOES = partsAround('<row><c t="s"><v>0</v></c></row>'.repeat(40), `<si><t>${'a'.repeat(100_000)}</t></si>`);

test.each([
  ['nothing', '', 400, 'is empty'],
  ['empty rows alone', '\n,,\n', 400, 'no rows'],
  ['an .xls file', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 415, '.xls'],
  ['an .ods file', zip({ mimetype: 'x', 'content.xml': '<a/>' }), 415, '.ods'],
  ['a zipped CSV file', zip({ 'a.csv': 'id' }), 415, 'ZIP archive'],
  ['a gzipped file', gzipSync('id'), 415, 'gzip'],
  ['a web page', '<html><table>', 415, 'web page'],
  ['JSON Lines', '{"id":1}', 415, 'JSON'],
  ['a workbook cut short', zip(partsAround('')).subarray(0, 200), 400, 'damaged'],
  ['a workbook nested without end', zip(partsAround('<a>'.repeat(100))), 400, 'damaged'],
  ['a workbook that unpacks past the limit', zip(BIG), 413, 'unpacks to more than 300000'],
  ['one that lies about it', zip(BIG, { 'xl/one.xml': 100 }), 400, 'damaged'],
  ['one that repeats a string past the limit', zip(ECHOES), 413, 'more than 300000'],
  ['too many bytes', 'x'.repeat(300_001), 413, 'at most 300000 bytes'],
  ['too many rows', `id\n${'1\n'.repeat(501)}`, 413, 'at most 500 rows'],
  ['an open quote', 'id,zip\n1,a\n2,"b\n3,c', 400, 'Row 3 opens a quote'],
  ['a NUL character', 'id,zip\n1,a\0b', 422, 'row 2, column B: The cell holds a NUL'],
  ['a date that became a number', 'id,seen_at\n1,45352.4', 422, "a spreadsheet's number"],
  ['no known column', 'a,b\n1,2', 422, 'No column names a field'],
])('%s is refused by name', async (_, file, status, words) => {
  expect((await run(file)).body).toMatchObject({ status, detail: expect.stringContaining(words) });
});

test('a body of unknown length is refused at the limit, and a form is told to send the file', async () => {
  const post = (body) =>
    fetch(`${shop.url}/api/resources/customers/import`, {
      method: 'POST',
      headers: { authorization: `Bearer ${shop.api.token}` },
      body,
      duplex: 'half',
    } as any);
  expect((await post(new Blob(['x'.repeat(400_000)]).stream())).status).toBe(413);
  expect((await post(new FormData())).status).toBe(415);
});
