import { defineAction } from '../../src/index.js';
import { Storages } from '../../src/modules/core/documents/storages.service.js';
import { download, pdf, png, send, sha256, sweepLater, upload } from '../documents/kit.js';
import { recordLog } from '../nest/recorded-log.js';
import { startBackroom } from '../support/app.js';
import { startS3 } from './server.js';

const Bucket = 'bank-documents';
const CHECKS = '/api/resources/checks';
const LARGE = pdf(5_000_000);

let s3, backroom, api;
let serial = 0;

const put = (Key, Body) => s3.client.putObject({ Bucket, Key, Body });
const keys = async () => (await s3.client.listObjectsV2({ Bucket })).Contents.map(({ Key }) => Key);

async function held(key, field = 'path') {
  await backroom.db.query(`INSERT INTO checks (id, ${field}) VALUES (${++serial}, $1)`, [key]);
  return `${CHECKS}/records/${serial}/documents/${field}`;
}

beforeAll(async () => {
  s3 = await startS3(Bucket);
  const scans = { ...s3.connection, bucket: Bucket, prefix: 'scans' };
  const denied = { ...scans, credentials: { accessKeyId: 'backroom', secretAccessKey: 'a wrong secret' } };
  const inStorage = (storage) => ({ format: { kind: 'file', holds: 'key', storage } });
  const attach = defineAction('checks', {
    name: 'attach',
    form: { proof: { type: 'image', required: true } },
    run: ({ input, update }) => update({ path: input.proof }),
  });
  backroom = await startBackroom({
    sql: 'CREATE TABLE checks (id int PRIMARY KEY, path text, other text)',
    options: {
      writable: true,
      storages: { scans: { s3: scans }, denied: { s3: denied } },
      resources: [{ table: 'checks', fields: { path: inStorage('scans'), other: inStorage('denied') } }],
      actions: [attach],
    },
  });
  ({ api } = backroom);
  await put('scans/2024/a b+é?#.pdf', LARGE);
  for (const key of ['secret', 'scans-private/secret']) await put(key, 'outside');
}, 120_000);

afterAll(async () => {
  await backroom?.stop();
  await s3?.stop();
});

test('a document comes whole or in a range, as the type that its bytes show', async () => {
  const path = await held('2024/a b+é?#.pdf');
  const whole = await download(api, path);
  expect([whole.headers['content-type'], sha256(whole.bytes)]).toEqual(['application/pdf', sha256(LARGE)]);
  expect((await download(api, path, { range: 'bytes=4999990-' })).bytes).toEqual(LARGE.subarray(-10));
  await s3.client.putObject({ Bucket, Key: 'scans/page', Body: '<script></script>', ContentType: 'text/html' });
  expect((await download(api, await held('page'))).headers['content-type']).toBe('application/octet-stream');
});

test('a key cannot leave its prefix', async () => {
  for (const key of ['../secret', '/secret', '2024/../../secret', '%2e%2e/secret', '..\\secret'])
    expect((await download(api, await held(key))).problem.code).toBe('invalid_document_key');
  for (const key of ['secret', '-private/secret'])
    expect((await download(api, await held(key))).problem.code).toBe('document_missing');
});

test('an upload is stored under the prefix, and removed unless a record comes to hold it', async () => {
  const before = await keys();
  const path = await upload(api, 'checks', { field: 'path' }, LARGE);
  await upload(api, 'checks', { field: 'path' }, png());
  const { values } = (await api.post(`${CHECKS}/records`, { values: { id: 1000, path } })).body;
  expect(await keys()).toHaveLength(before.length + 2);
  await sweepLater(backroom);
  expect((await keys()).sort()).toEqual([...before, `scans/${values.path}`].sort());
  expect(sha256((await download(api, `${CHECKS}/records/1000/documents/path`)).bytes)).toBe(sha256(LARGE));
});

test("an action's handler stores its file", async () => {
  const path = await held(null);
  const proof = await upload(api, 'checks', { field: 'proof', action: 'attach' }, png());
  const run = await api.post(`${CHECKS}/actions/attach`, { keys: [`${serial}`], input: { proof } });
  expect(run.body.counts.succeeded).toBe(1);
  expect((await download(api, path)).bytes).toEqual(png());
});

test('nothing is overwritten, and a document that is replaced is not pieced together from two', async () => {
  recordLog();
  const storages = backroom.app.get(Storages);
  await put('scans/taken', 'first');
  const first = await storages.open('scans', 'taken');
  const content = { size: 5, slice: async () => Buffer.from('other') };
  await expect(storages.put('scans', 'taken', content, 'text/plain')).rejects.toThrow('refused');
  expect((await first.slice(0, 5)).toString()).toBe('first');
  await put('scans/taken', 'later');
  await expect(first.slice(0, 5)).rejects.toThrow('The document changed');
});

test('a storage that refuses, or is down, is named in the log and not in the answer', async () => {
  const { lines } = recordLog();
  const path = await held('2024/a b+é?#.pdf');
  const problems = [
    (await download(api, await held('page', 'other'))).problem,
    (await send(api, 'checks', { field: 'other' }, pdf())).body,
  ];
  await s3.stop();
  problems.push((await download(api, path)).problem, (await send(api, 'checks', { field: 'path' }, pdf())).body);
  expect(problems.map(({ status, code }) => [status, code])).toEqual(Array(4).fill([503, 'storage_unavailable']));
  const told = JSON.stringify(problems) + (await api.get('/api/resources')).text;
  expect(told).not.toMatch(/bank-documents|127\.0\.0\.1|secret|denied|scans/);
  expect(lines.filter((line) => /^error The storage "(denied|scans)" failed/.test(line))).toHaveLength(4);
  expect((await api.get(CHECKS)).status).toBe(200);
});
