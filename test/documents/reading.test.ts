import { once } from 'node:events';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { join } from 'node:path';
import { and, where } from '../../src/index.js';
import { CASES, startBackroom } from '../support/app.js';
import { download, events, newFolder, pdf, png, sha256 } from './kit.js';

const MB = 1024 * 1024;
const LARGE = pdf(5 * MB + 17);
const SQL = `CREATE TABLE checks (id int PRIMARY KEY, region text, name text, type text, scan bytea, path text, link text)`;
const resources = (storage = 'files') => [
  {
    table: 'checks',
    fields: {
      scan: { format: { kind: 'file', holds: 'bytes', name_field: 'name', type_field: 'type' } },
      path: { format: { kind: 'file', holds: 'key', storage } },
      link: { format: { kind: 'image', holds: 'url' } },
    },
  },
];
const role = (name, more) => ({ name, permissions: { checks: { can: ['read'], ...more } } });
const ROLES = [
  role('north', { scope: and(where('region', 'eq', 'north')), hidden: ['name'] }),
  role('hidden', { hidden: ['scan', 'path'] }),
  role('masked', { masked: ['scan', 'path'] }),
  role('support', {
    can: ['read', 'reveal'],
    masked: ['scan', 'path', 'name'],
    scope: and(where('region', 'eq', 'west')),
  }),
];

const outer = newFolder();
const folder = join(outer, 'root');

beforeAll(() => {
  mkdirSync(join(folder, 'a b'), { recursive: true });
  mkdirSync(join(outer, 'root-private'));
  for (const path of ['secret', 'root-private/secret']) writeFileSync(join(outer, path), 'outside');
  writeFileSync(join(folder, 'a b', '100% é.pdf'), LARGE);
  symlinkSync(join(outer, 'secret'), join(folder, 'out'));
  symlinkSync(join(outer, 'root-private'), join(folder, 'beside'));
  symlinkSync(join(folder, 'a b'), join(folder, 'within'));
});
afterAll(() => rmSync(outer, { recursive: true }));

describe.each(CASES)('$name', ({ apart }) => {
  let backroom, api;
  let serial = 0;

  /** Adds a record, and gives the path of its first value's document. */
  async function held(values) {
    const [names, given] = [Object.keys(values), Object.values(values)];
    const places = given.map((_, at) => `$${at + 1}`);
    await backroom.db.query(`INSERT INTO checks (id, ${names.join()}) VALUES (${++serial}, ${places.join()})`, given);
    return `/api/resources/checks/records/${serial}/documents/${names[0]}`;
  }

  beforeAll(async () => {
    const options = { resources: resources(), roles: ROLES, storages: { files: { folder } }, poolSize: 4, jobs: false };
    backroom = await startBackroom({ sql: SQL, apart, options });
    ({ api } = backroom);
  });
  afterAll(() => backroom.stop());

  test.each([[{ scan: LARGE }], [{ path: 'a b/100% é.pdf' }], [{ path: 'within/100% é.pdf' }]])(
    'a document of several slices comes whole, or in a range (%#)',
    async (values) => {
      const path = await held(values);
      const whole = await download(api, path);
      expect(sha256(whole.bytes)).toBe(sha256(LARGE));
      expect(whole.headers).toMatchObject({ 'content-type': 'application/pdf', 'content-length': `${LARGE.length}` });
      const part = await download(api, path, { range: `bytes=${2 * MB - 5}-${2 * MB + 4}` });
      expect(part).toMatchObject({ status: 206, bytes: LARGE.subarray(2 * MB - 5, 2 * MB + 5) });
      expect(part.headers['content-type']).toBe('application/pdf');
      expect((await download(api, path, { range: 'bytes=-3' })).bytes).toEqual(LARGE.subarray(-3));
      expect((await download(api, path, { range: `bytes=${LARGE.length}-` })).status).toBe(416);
    },
  );

  test('the type is what the bytes show, and only an image or a PDF is inline', async () => {
    const script = '<script>alert(1)</script>';
    const cases = [
      [png(), 'photo.html', 'image/png', 'inline; filename=photo.html.png'],
      [pdf(20), '../a\r\nb\u202e.PDF', 'application/pdf', 'inline; filename=ab.PDF'],
      [`<html>${script}`, 'page.html', 'application/octet-stream', 'attachment; filename=page.html'],
      [`<svg>${script}</svg>`, 'logo.png', 'application/octet-stream', 'attachment; filename=logo.png'],
      ['', '', 'application/octet-stream', `attachment; filename=scan-${serial + 5}`],
    ];
    for (const [bytes, name, type, disposition] of cases) {
      const answer = await download(api, await held({ scan: Buffer.from(bytes), name, type: 'text/html' }));
      expect(answer.bytes).toEqual(Buffer.from(bytes));
      expect(answer.headers['content-disposition'].replaceAll('"', '')).toBe(disposition);
      expect(answer.headers).toMatchObject({
        'content-type': type,
        'x-content-type-options': 'nosniff',
        'content-security-policy': "default-src 'none'; sandbox",
        'cache-control': 'no-store',
      });
    }
    const saved = await download(api, `${await held({ scan: png() })}?download=true`);
    expect(saved.headers['content-disposition']).toMatch(/^attachment/);
  });

  test("a document has its record's rights, and each view is in the log", async () => {
    const [north, hidden, masked] = await Promise.all(
      ROLES.map(({ name }) => backroom.as({ email: `${name}@example.com`, role: name })),
    );
    const theirs = await held({ scan: pdf(), region: 'south', path: 'a b/100% é.pdf' });
    const ours = await held({ scan: pdf(), region: 'north', name: 'concealed.pdf' });
    for (const path of [theirs, theirs.replace(/scan$/, 'path')]) {
      const refusals = await Promise.all([north, hidden, masked].map((user) => download(user, path)));
      expect(refusals.map(({ problem }) => problem.code)).toEqual([
        'unknown_record',
        'unknown_property',
        'masked_document',
      ]);
    }
    for (const path of [ours, `${ours}?download=true`])
      expect((await download(north, path)).headers['content-disposition']).toContain(`scan-${serial}.pdf`);
    const views = (await events(backroom, 'record.document')).filter(({ actor }) => !actor.startsWith('admin'));
    const view = { actor: 'north@example.com', resource: 'checks', keys: [`${serial}`] };
    expect(views).toMatchObject([
      { ...view, details: { field: 'scan', size: 3000 } },
      { ...view, details: { field: 'scan', download: true } },
    ]);
    const described = (await north.get('/api/resources')).body.data[0].fields.flatMap(({ name, format }) =>
      ['scan', 'path'].includes(name) ? [format] : [],
    );
    expect(described).toEqual([
      { kind: 'file', holds: 'bytes', type_field: 'type', max_bytes: 20 * MB },
      { kind: 'file', holds: 'key', max_bytes: 20 * MB },
    ]);
  });

  test('a masked document is streamed for a reason, to a role that may reveal it', async () => {
    const [support, masked] = await Promise.all(
      ['support', 'masked'].map((name) => backroom.as({ email: `${name}.too@example.com`, role: name })),
    );
    const reveal = (user, path, reason = 'A call') =>
      fetch(`${user.url}${path}/reveal`, {
        method: 'POST',
        headers: { authorization: `Bearer ${user.token}`, 'content-type': 'application/json' },
        body: JSON.stringify({ reason }),
      });
    const theirs = await held({ scan: pdf(), region: 'south' });
    const ours = await held({ scan: LARGE, region: 'west', path: 'a b/100% é.pdf', name: 'concealed.pdf' });
    const refused = [await reveal(masked, ours), await reveal(support, theirs), await reveal(support, ours, ' ')];
    expect(refused.map(({ status }) => status)).toEqual([403, 404, 400]);
    for (const path of [ours, ours.replace(/scan$/, 'path')]) {
      const answer = await reveal(support, path);
      expect(sha256(Buffer.from(await answer.arrayBuffer()))).toBe(sha256(LARGE));
      expect(answer.headers.get('content-disposition')).not.toContain('concealed');
      expect((await download(support, path)).problem.code).toBe('masked_document');
    }
    const logged = `SELECT keys, reason, details FROM backroom.audit_events WHERE action = 'record.reveal' ORDER BY id`;
    expect(await backroom.home.query(logged)).toEqual(
      ['scan', 'path'].map((field) => ({ keys: [`${serial}`], reason: 'A call', details: { field } })),
    );
  });

  test('a key cannot leave its folder, and no answer names the folder', async () => {
    const keys = ['../secret', 'a b/../../secret', join(outer, 'secret'), '..\\secret', '%2e%2e/secret', '..%2Fsecret'];
    for (const key of [
      ...keys,
      '%252e%252e/secret',
      'C:secret',
      'a b//x',
      '.',
      'out',
      'beside/secret',
      'x'.repeat(2000),
    ]) {
      const { problem, bytes } = await download(api, await held({ path: key }));
      expect([key, problem?.code]).toEqual([key, 'invalid_document_key']);
      expect(bytes.toString()).not.toContain(outer);
    }
    for (const key of ['absent', 'a b', 'x'.repeat(300)])
      expect((await download(api, await held({ path: key }))).problem.code).toBe('document_missing');
    expect((await download(api, await held({ path: null }))).problem.code).toBe('no_document');
  });

  test('the server fetches no address that is in the data', async () => {
    let requests = 0;
    const site = createServer((_, response) => response.end(String(++requests))).listen(0, '127.0.0.1');
    await once(site, 'listening');
    const address = `http://127.0.0.1:${(site.address() as any).port}/scan.png`;
    const answers = [
      await download(api, await held({ link: address })),
      await download(api, await held({ path: address })),
    ];
    site.close();
    expect(answers.map(({ problem }) => problem.code)).toEqual(['not_a_document', 'invalid_document_key']);
    expect(requests).toBe(0);
  });

  test('clients that stop reading hold no connection, and a document that is replaced meanwhile is broken off', async () => {
    const path = await held({ scan: LARGE });
    await backroom.db.query(`UPDATE checks SET scan = scan || scan || scan || scan WHERE id = ${serial}`);
    const headers = { authorization: `Bearer ${api.token}` };
    const begin = async () => {
      const asking = get(api.url + path, { headers, agent: false }).on('error', () => {});
      return (await once(asking, 'response'))[0].on('error', () => {});
    };
    const stopped = await Promise.all(Array.from({ length: 5 }, begin));
    expect((await api.post('/api/resources/checks/count', {})).status).toBe(200);
    await backroom.db.query(`UPDATE checks SET scan = 'x' || substr(scan, 2) WHERE id = ${serial}`);
    for (const response of stopped) await expect(response.toArray()).rejects.toThrow();
  });

  test('a change far into a document breaks its download off, and an edit of another field does not', async () => {
    const path = await held({ scan: LARGE });
    const change = (set) => backroom.db.query(`UPDATE checks SET ${set} WHERE id = ${serial}`);
    await change('scan = scan || scan || scan || scan');
    const during = async (set, more = {}) => {
      const headers = { authorization: `Bearer ${api.token}`, ...more };
      const asking = get(api.url + path, { headers, agent: false }).on('error', () => {});
      const [response] = await once(asking, 'response');
      await once(response, 'readable');
      await change(set);
      return Buffer.concat(await response.toArray());
    };
    expect(sha256(await during(`region = 'east'`))).toBe(sha256(Buffer.concat(Array(4).fill(LARGE))));
    const both = (mark) =>
      `scan = overlay(overlay(scan PLACING '${mark}' FROM ${MB}) PLACING '${mark}' FROM ${20 * MB})`;
    await expect(during(both('one'))).rejects.toThrow('aborted');
    await expect(during(both('two'), { range: 'bytes=100-' })).rejects.toThrow('aborted');
  });
});

test('a format or a storage that does not fit stops the start', async () => {
  const start = (options) => startBackroom({ sql: SQL, options });
  await expect(start({ resources: resources('file'), storages: { files: { folder } } })).rejects.toThrow(
    'checks.path: There is no `file` in the option `storages`. Did you mean `files`?',
  );
  await expect(start({ storages: { files: { folder: join(outer, 'absent') } } })).rejects.toThrow('is not a folder');
  await expect(start({ documentOrigins: ["https://a.example; script-src 'unsafe-inline'"] })).rejects.toThrow(
    'Expected an origin',
  );
});
