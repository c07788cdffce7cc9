import { randomUUID } from 'node:crypto';
import { signIn, startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';
import { counts, places, send, useShop } from './kit.js';

const shop = useShop();
const run = (file, query = '', api = shop.api, resource = 'customers') =>
  send(api, `${resource}/import?${query}`, file);
const column = async (name, table = 'customers') =>
  (
    await shop.db.query(`SELECT ${name}::text AS value FROM ${table} ORDER BY ${table === 'codes' ? 'code' : 'id'}`)
  ).map(({ value }) => value);

test('a dry run shows the mapping and the changes, and writes nothing', async () => {
  const answer = await run('ID,Full name,balance,shout\n1,Ada,10.00,x\n2,Bo,25,x\n3,Cy,,x\n', 'dry_run=true');
  expect(answer.body).toMatchObject({
    created: 1,
    updated: 1,
    unchanged: 1,
    errors: [],
    detected: { format: 'csv', encoding: 'utf-8', delimiter: 'comma', header_row: 1 },
    mapping: [
      { column: 'ID', letter: 'A', field: 'id', use: 'match' },
      { column: 'Full name', field: 'full_name', use: 'write', example: 'Ada' },
      { field: 'balance' },
      { column: 'shout', field: null, use: 'ignored', note: 'the database fills it in' },
    ],
    sample: [
      { row: 3, action: 'update', key: '2', before: { balance: '20.0000' }, after: { balance: '25' } },
      { row: 4, action: 'create', after: { id: '3', full_name: 'Cy' } },
    ],
  });
  expect(await column('balance')).toEqual(['10.0000', '20.0000']);
});

test('a real run is audited for each record, and once as a whole', async () => {
  const id = randomUUID();
  expect(counts(await run('id,full_name\n1,Ada\n2,Bob\n3,Cy', `id=${id}&reason=Ticket 7`))).toEqual([1, 1, 1]);
  expect(await column('full_name')).toEqual(['Ada', 'Bob', 'Cy']);
  const events = await shop.home.query(
    `SELECT action, keys, before, after, reason, details FROM backroom.audit_events WHERE details ->> 'import' = $1 ORDER BY id`,
    [id],
  );
  expect(events).toMatchObject([
    { action: 'record.create', keys: ['3'], reason: 'Ticket 7' },
    { action: 'record.update', keys: ['2'], before: { full_name: 'Bo' }, after: { full_name: 'Bob' } },
    { action: 'import', details: { rows: 3, created: 1, sha256: expect.stringMatching(/^[\da-f]{64}$/) } },
  ]);
  expect((await run('id,full_name\n4,Di', `id=${id}`)).body.code).toBe('import_repeated');
});

test('every error has its place in the spreadsheet, and one error saves nothing', async () => {
  const file = [
    'Customers',
    '',
    'id,full_name,email,balance,born_on,team_id',
    '3,"Two\nlines",,1,,',
    '4,,,lots,31/02/2024,',
    '5,Eve,ada@example.com,,,',
    '6,Flo,,-20000,,',
    '7,Gil,,,,9',
    '3,Again,,#N/A,,',
    '8,Hal,,,,,slipped',
    '2,Bo',
  ].join('\n');
  const expected = [
    ...['B5 required', 'D5 invalid_value', 'E5 invalid_value', 'C6 not_unique', 'D7 constraint', 'F8 unknown_related'],
    ...[
      'A9 repeated_key',
      'D9 invalid_value',
      'G10 extra_cell',
      'C11 invalid_value',
      'D11 invalid_value',
      'F11 invalid_value',
    ],
  ];
  expect(places(await run(file, 'dry_run=true'))).toEqual(expected);
  const answer = await run(file);
  expect(answer).toMatchObject({ status: 422, body: { code: 'import_refused', created: 0, error_count: 12 } });
  expect(answer.body.errors[1]).toMatchObject({ row: 5, column: 'balance', field: 'balance' });
  expect(await column('id')).toEqual(['1', '2']);
});

test('an error in a late batch undoes the early ones, and a repeated key is found across batches', async () => {
  const rows = Array.from({ length: 1100 }, (_, index) => `${index + 10},Someone`);
  expect(places(await run(['id,full_name', ...rows, '010,Again'].join('\n')))).toEqual(['A1102 repeated_key']);
  expect(await column('id')).toEqual(['1', '2']);
});

test('an unknown column is refused until it is mapped or left out', async () => {
  const file = 'id,Nom,ful_name\n1,Ann,x';
  const { body } = await run(file);
  expect(body.errors.map(({ code, column }) => [code, column])).toEqual([
    ['unknown_column', 'Nom'],
    ['unknown_column', 'ful_name'],
  ]);
  expect(body.errors[1].hint).toContain('`full_name`');
  expect(counts(await run(file, 'unknown_columns=ignore'))).toEqual([0, 0, 1]);
  expect(counts(await run(file, 'map=B:full_name&map=C:'))).toEqual([0, 1, 0]);
  expect(places(await run('id,email,E-mail\n1,a@b,c@d'))).toEqual(['C1 repeated_column']);
  expect(await column('full_name')).toEqual(['Ann', 'Bo']);
});

test('records are found by another field, by a key of two fields, or not at all', async () => {
  expect(counts(await run('email,zip\nbo@example.com,9', 'match_by=email'))).toEqual([0, 1, 0]);
  expect(await column('email')).toEqual(['ada@example.com', 'Bo@Example.com']);
  expect(places(await run('active,zip\nyes,9', 'match_by=active'))).toEqual(['A2 ambiguous_key']);
  await run('day,currency,rate\n2024-03-01,EUR,1\n2024-03-01,USD,2', '', shop.api, 'rates');
  expect(counts(await run('currency,day,rate\nUSD,1 March 2024,3\nEUR,2024-03-01,1.0', '', shop.api, 'rates'))).toEqual(
    [0, 1, 1],
  );
  expect(counts(await run('title\nOne\nOne', '', shop.api, 'tickets'))).toEqual([2, 0, 0]);
  expect(places(await run('id,title\n2,Two\n,Three\n9,Nine', '', shop.api, 'tickets'))).toEqual(['A4 unknown_record']);
});

test('`mode` allows only updates or only new records, and `empty=keep` spares stored values', async () => {
  const file = 'id,full_name,zip\n1,Ada,\n3,Cy,';
  expect(places(await run(file, 'mode=update'))).toEqual(['A3 unknown_record']);
  expect(places(await run(file, 'mode=create'))).toEqual(['A2 record_exists']);
  expect(counts(await run(file, 'empty=keep'))).toEqual([1, 0, 1]);
  expect(counts(await run(file))).toEqual([0, 1, 1]);
  expect(await column('zip')).toEqual([null, null, null]);
});

test('keys and amounts keep every digit', async () => {
  await run('id,full_name\n9007199254740992,Even\n9007199254740993,Odd');
  await run('id,balance\n9007199254740993,9999999999999999.9999');
  expect((await column('balance')).slice(2)).toEqual([null, '9999999999999999.9999']);
});

describe('for a role', () => {
  test('a stub is never written, even when its dots were mangled', async () => {
    for (const stub of ['•••• 4821', '???? 4821'])
      expect(counts(await run(`id,iban\n1,${stub}`, '', shop.clerk))).toEqual([0, 0, 1]);
    const file = 'id,full_name,region,iban\n1,Ada,north,•••• 9999\n3,Cy,north,•••• 4821';
    for (const api of [shop.clerk, shop.api])
      expect(places(await run(file, '', api))).toEqual(['D2 masked_value', 'D3 masked_value']);
    const { body, text } = await run('id,iban\n1,DE89370400440532013000', 'dry_run=true', shop.clerk);
    expect(body.sample[0].before).toEqual({ iban: '•••• 4821' });
    expect(text).not.toContain('FR76');
    expect(await column('iban')).toEqual(['FR7630006000011234567894821', null]);
  });

  test('a hidden field, and a record out of scope, look like ones that do not exist', async () => {
    const answer = async (file, query = '') => (await run(file, `dry_run=true&${query}`, shop.clerk)).text;
    expect((await answer('id,memo\n1,x')).replaceAll('memo', 'hushed')).toBe(await answer('id,hushed\n1,x'));
    expect((await answer('id,zip\n2,x', 'mode=update')).replace(/(["`])2\1/g, '$19$1')).toBe(
      await answer('id,zip\n9,x', 'mode=update'),
    );
    expect(places(await run('id,region\n1,south', '', shop.clerk))).toEqual(['2 out_of_scope']);
  });

  test('a relation sets its field, but an empty one does not clear what the role cannot see', async () => {
    expect(counts(await run('id,team\n1,', '', shop.clerk))).toEqual([0, 0, 1]);
    expect(counts(await run('id,team\n1,1\n2,'))).toEqual([0, 2, 0]);
    expect(await column('team_id')).toEqual(['1', null]);
  });

  test('it takes `import`, and `create` or `update` for what each row does', async () => {
    const [reader, editor] = await Promise.all(
      ['reader', 'editor'].map((role) => shop.as({ email: `${role}@example.com`, role })),
    );
    expect((await run('id,zip\n1,2', 'dry_run=true', reader)).body).toMatchObject({ status: 403, right: 'import' });
    expect(places(await run('id,full_name\n1,Ann\n3,Cy', '', editor))).toEqual(['A3 forbidden']);
  });
});

test('another instance shows the progress, and leaving rolls the import back', async () => {
  const other = await startBackroom({ database: shop.db, home: shop.home, options: { jobs: false } });
  const blocker = await shop.db.pool.connect();
  try {
    await blocker.query('BEGIN; SELECT FROM customers WHERE id = 2 FOR UPDATE');
    const [id, leave] = [randomUUID(), new AbortController()];
    const rows = Array.from({ length: 1200 }, (_, index) => `${index + 10},Someone`);
    const sent = fetch(`${shop.url}/api/resources/customers/import?id=${id}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${shop.api.token}` },
      body: ['id,full_name', ...rows, '2,Held up'].join('\n'),
      signal: leave.signal,
    }).catch(() => undefined);
    const seen = async (api = other.api) => (await api.get(`/api/resources/customers/imports?id=${id}`)).body.data[0];
    await until(async () => (await seen())?.rows_done);
    expect(await seen()).toMatchObject({ state: 'running', rows: 1201, rows_done: 1000 });
    expect(
      await seen(await signIn(shop.url, { email: 'clerk@example.com', password: 'another password' })),
    ).toBeUndefined();
    leave.abort();
    await sent;
    await until(async () => (await seen()).state === 'failed');
    expect(await column('id')).toEqual(['1', '2']);
    expect((await send(other.api, 'customers/import', 'id\n1')).body.code).toBe('read_only');
  } finally {
    await blocker.query('ROLLBACK');
    blocker.release();
    await other.stop();
  }
});
