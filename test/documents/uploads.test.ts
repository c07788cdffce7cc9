import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { defineAction } from '../../src/index.js';
import { CASES, startBackroom } from '../support/app.js';
import { until } from '../support/waiting.js';
import { download, events, newFolder, pdf, png, send, sha256, sweepLater, upload } from './kit.js';

const SQL = `
  CREATE TABLE checks (id serial PRIMARY KEY, note text CHECK (note <> 'bad'), name varchar(12), type text, size int, scan bytea,
    photo bytea, path text);
  INSERT INTO checks (note) SELECT 'new' FROM generate_series(1, 40)`;
const CHECKS = '/api/resources/checks';
const RESOURCES = [
  {
    table: 'checks',
    fields: {
      scan: { format: { kind: 'file', holds: 'bytes', name_field: 'name', type_field: 'type', size_field: 'size' } },
      photo: { format: { kind: 'image', holds: 'bytes', max_bytes: 5000 } },
      path: { format: { kind: 'file', holds: 'key', storage: 'files' } },
    },
  },
];
const form = { proof: { type: 'file', required: true } } as const;
const ACTIONS = [
  defineAction('checks', {
    name: 'attach',
    form,
    approval: true,
    async run({ input: { proof }, update }) {
      await update({ scan: proof, path: proof });
      return `${proof.name} ${proof.type} ${proof.size} ${sha256(await proof.bytes())}`;
    },
  }),
  defineAction('checks', {
    name: 'fail',
    form,
    run: ({ input, update, refuse }) => update({ path: input.proof }).then(() => refuse('No.')),
  }),
];
const ROLES = [
  { name: 'clerk', permissions: { checks: { can: ['read', 'create', 'update'], locked: ['photo'], actions: ['*'] } } },
  { name: 'reader', permissions: { checks: { can: ['read'] } } },
  { name: 'checker', permissions: { checks: { can: ['read'], masked: ['scan', 'path'], approve: ['*'] } } },
];

describe.each(CASES)('$name', ({ apart }) => {
  const folder = newFolder();
  let backroom, api, clerk, reader, checker;
  const save = (key, body, as = api, headers?) => as.patch(`${CHECKS}/records/${key}`, body, headers);
  const stored = async (key) => (await backroom.db.query('SELECT * FROM checks WHERE id = $1', [key]))[0];
  const waiting = async () =>
    (await backroom.home.query('SELECT FROM backroom.uploads UNION ALL SELECT FROM backroom.upload_parts')).length;

  beforeAll(async () => {
    const options = {
      writable: true,
      resources: RESOURCES,
      actions: ACTIONS,
      roles: ROLES,
      storages: { files: { folder } },
    };
    backroom = await startBackroom({ sql: SQL, apart, options });
    ({ api } = backroom);
    [clerk, reader, checker] = await Promise.all(
      ROLES.map(({ name }) => backroom.as({ email: `${name}@example.com`, role: name })),
    );
  });
  afterAll(async () => {
    await backroom.stop();
    rmSync(folder, { recursive: true });
  });

  test('an upload is stored by one audited change, with its name, its type and its size', async () => {
    const file = pdf(2_200_000);
    const sent = await send(api, 'checks', { field: 'scan', name: 'C:\\scans\\a long passport.pdf' }, file);
    expect(sent.body).toEqual({
      upload: expect.any(String),
      name: 'a long passport.pdf',
      type: 'application/pdf',
      size: file.length,
    });
    const saveOnce = () =>
      save(1, { values: { scan: sent.body }, previous: { scan: null } }, api, { 'idempotency-key': 'first' });
    expect([(await saveOnce()).status, (await saveOnce()).status]).toEqual([200, 200]);
    const row = await stored(1);
    expect([row.name, row.type, row.size, sha256(row.scan)]).toEqual([
      'passport.pdf',
      'application/pdf',
      file.length,
      sha256(file),
    ]);
    const scan = expect.stringContaining(`${file.length} bytes, sha256 ${sha256(file)}`);
    expect(await events(backroom, 'record.update')).toMatchObject([
      { after: { scan, name: 'passport.pdf', type: 'application/pdf' } },
    ]);
    expect(await waiting()).toBe(0);

    await save(1, { values: { scan: null } });
    expect(await stored(1)).toMatchObject({ scan: null, name: null, type: null, size: null });
  });

  test('of two people who replace one document, the second is told', async () => {
    const file = (as, seed) => upload(as, 'checks', { field: 'scan' }, pdf(3000, seed));
    await save(2, { values: { scan: await file(api, 'first') } });
    const previous = (await api.get(`${CHECKS}/records/2?previews=bytes`)).body.cut;
    expect((await save(2, { values: { scan: await file(clerk, 'second') }, previous }, clerk)).status).toBe(200);
    const values = { scan: await file(api, 'third') };
    const late = await save(2, { values, previous });
    expect(late.body.code).toBe('conflict');
    expect((await stored(2)).scan).toEqual(pdf(3000, 'second'));
    expect((await save(2, { values, previous: { scan: late.body.errors[0].current } })).status).toBe(200);
    expect((await stored(2)).scan).toEqual(pdf(3000, 'third'));
  });

  test('a long file that differs only at its end is a conflict, and an edit of another field is none', async () => {
    const change = (set, ...values) => backroom.db.query(`UPDATE checks SET ${set} WHERE id = 39`, values);
    const opened = async () => (await api.post(`${CHECKS}/records/39/screen`, {})).body.cut;
    const file = pdf(600_000);
    await change('scan = $1', file);
    const stale = await opened();
    expect(stale.scan.version).toBe(`600000-${sha256(file).slice(0, 16)}`);
    await change(`scan = overlay(scan PLACING 'other' FROM 599000)`);
    expect((await save(39, { values: { scan: null }, previous: stale })).body.code).toBe('conflict');
    const previous = await opened();
    expect((await api.get(`${CHECKS}/records/39?previews=bytes`)).body.cut).toEqual(previous);
    await change(`note = 'seen'`);
    expect((await save(39, { values: { scan: null }, previous })).status).toBe(200);
  });

  test('the server chooses keys, overwrites nothing, and clears away the files that no record came to hold', async () => {
    const file = (seed) => upload(api, 'checks', { field: 'path', name: '../same.png' }, png(3000, seed));
    const { key, values } = (await api.post(`${CHECKS}/records`, { values: { path: await file('first') } })).body;
    expect(values.path).toMatch(/^[\da-f-]{36}\.png$/);
    const replaced = (await save(key, { values: { path: await file('second') } })).body.values;
    expect((await save(key, { values: { path: await file('refused'), note: 'bad' } })).status).toBeGreaterThanOrEqual(
      400,
    );
    await file('abandoned');
    await upload(api, 'checks', { field: 'scan' }, pdf());
    expect(readdirSync(folder)).toHaveLength(4);
    await sweepLater(backroom);
    expect(readdirSync(folder).sort()).toEqual([values.path, replaced.path].sort());
    expect(readFileSync(join(folder, values.path))).toEqual(png(3000, 'first'));
    expect((await download(api, `${CHECKS}/records/${key}/documents/path`)).bytes).toEqual(png(3000, 'second'));
    expect(await waiting()).toBe(0);
  });

  test("nobody can point a record at another's document, by its key or by its upload", async () => {
    const theirs = await upload(api, 'checks', { field: 'path' }, pdf());
    expect((await save(3, { values: { path: theirs } }, clerk)).body.code).toBe('unknown_upload');
    expect((await save(3, { values: { scan: theirs } })).body.code).toBe('unknown_upload');
    expect((await save(3, { values: { scan: { upload: 'nothing' } } })).body.code).toBe('unknown_upload');
    const { path } = (await save(4, { values: { path: theirs } })).body.values;
    const detail = '`path` takes an upload or null, and not a key.';
    expect((await save(3, { values: { path } }, clerk)).body.detail).toBe(detail);
    expect((await clerk.post(`${CHECKS}/records`, { values: { path } })).body.detail).toBe(detail);
    await clerk.post(`${CHECKS}/import`, `id,path\n3,${path}\n`, { 'content-type': 'text/csv' });
    await api.post(`${CHECKS}/import`, `id,path\n3,${path}\n`, { 'content-type': 'text/csv' });
    expect((await stored(3)).path).toBeNull();
    expect((await save(4, { values: { path, note: 'kept' } }, clerk)).status).toBe(200);
  });

  test('an upload is refused to those who cannot set the field, and an image must be one', async () => {
    const code = async (as, parameters, bytes = png()) => (await send(as, 'checks', parameters, bytes)).body.code;
    expect(await code(reader, { field: 'scan' })).toBe('forbidden');
    expect(await code(reader, { field: 'proof', action: 'attach' })).toBe('unknown_action');
    expect(await code(clerk, { field: 'photo' })).toBe('locked_field');
    expect(await code(api, { field: 'note' })).toBe('not_a_document');
    expect(await code(api, { field: 'scan' }, Buffer.alloc(0))).toBe('empty_file');
    for (const bytes of [pdf(), Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>')])
      expect(await code(api, { field: 'photo', name: 'me.png' }, bytes)).toBe('not_an_image');
    expect((await send(api, 'checks', { field: 'photo' }, png(5000))).status).toBe(201);
  });

  test.each([{ 'content-length': 5001 }, {}])(
    'a file past the limit is refused before it ends, with %j',
    async (declared) => {
      const headers = { authorization: `Bearer ${api.token}`, ...declared };
      const sending = request(`${api.url}${CHECKS}/uploads?field=photo`, { method: 'POST', headers, agent: false });
      sending.on('error', () => {}).write(png('content-length' in declared ? 10 : 5001));
      const [response] = await once(sending, 'response');
      const problem = JSON.parse(Buffer.concat(await response.toArray()).toString());
      sending.destroy();
      expect(problem).toMatchObject({
        status: 413,
        limit: 'documentBytes',
        detail: '`photo` takes a file of at most 5000 bytes.',
      });
    },
  );

  test("an action's file is shown to the approver, and reaches the handler in a job, long after it was sent", async () => {
    const file = pdf(3000, 'proof');
    const proof = await upload(clerk, 'checks', { field: 'proof', action: 'attach', name: 'proof.pdf' }, file);
    const keys = Array.from({ length: 26 }, (_, at) => `${at + 10}`);
    const ask = (as, input) => as.post(`${CHECKS}/actions/attach`, { keys, input });
    expect((await ask(api, { proof })).body.code).toBe('unknown_upload');
    expect((await ask(clerk, { proof: 'text' })).body.detail).toBe('`proof` takes an upload.');
    const { id, input } = (await ask(clerk, { proof: { ...proof, name: 'lie.exe', size: 1 } })).body;
    expect(input).toEqual({ proof: { ...proof, name: 'proof.pdf', type: 'application/pdf', size: 3000 } });
    expect((await ask(clerk, { proof })).body.code).toBe('unknown_upload');
    await sweepLater(backroom);

    const path = `/api/action-runs/${id}/documents/proof`;
    expect((await download(reader, path)).status).toBe(404);
    expect((await download(api, path)).bytes).toEqual(file);
    expect(await events(backroom, 'action.document')).toMatchObject([
      { actor: 'admin@example.com', details: { run: id } },
    ]);
    await api.post(`/api/approvals/${id}/approve`, {});
    await until(async () => (await api.get(`/api/action-runs/${id}`)).body.state === 'done');
    const results = (await api.get(`/api/action-runs/${id}/results?per_page=30`)).body.data;
    expect(results.map(({ message }) => message)).toEqual(
      keys.map(() => `proof.pdf application/pdf 3000 ${sha256(file)}`),
    );
    expect(await stored(35)).toMatchObject({ scan: file, name: 'proof.pdf', path: `${proof.upload}.pdf` });

    const unused = await upload(clerk, 'checks', { field: 'proof', action: 'fail' }, file);
    const failed = await clerk.post(`${CHECKS}/actions/fail`, { keys: ['5'], input: { proof: unused } });
    expect(failed.body.counts.refused).toBe(1);
    await backroom.home.query('DELETE FROM backroom.action_runs');
    await sweepLater(backroom);
    expect(readdirSync(folder)).toContain(`${proof.upload}.pdf`);
    expect(readdirSync(folder)).not.toContain(`${unused.upload}.pdf`);
    expect(await waiting()).toBe(0);
  });

  test.each(['approve', 'reject'])('after %s, an approver who did not decide cannot open the file', async (verb) => {
    const other = await backroom.as({ email: `${verb}@example.com`, role: 'checker' });
    const proof = await upload(clerk, 'checks', { field: 'proof', action: 'attach' }, pdf());
    const { id } = (await clerk.post(`${CHECKS}/actions/attach`, { keys: ['38'], input: { proof } })).body;
    const statuses = () =>
      Promise.all(
        [other, checker, clerk, api].map(
          async (user) => (await download(user, `/api/action-runs/${id}/documents/proof`)).status,
        ),
      );
    expect(await statuses()).toEqual([200, 200, 200, 200]);
    expect((await checker.post(`/api/approvals/${id}/${verb}`, { comment: 'Seen' })).status).toBe(200);
    expect(await statuses()).toEqual([403, 200, 200, 200]);
  });
});
