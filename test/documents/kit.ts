import { createHash } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AuditLog } from '../../src/modules/core/audit/audit-log.js';
import { Uploads } from '../../src/modules/core/documents/uploads.js';

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** Bytes that do not compress, and are the same for the same seed. */
const noise = (size, seed) => createHash('shake256', { outputLength: size }).update(seed).digest();

const fileOf =
  (start) =>
  (size = 3000, seed = '') =>
    Buffer.concat([Buffer.from(start, 'latin1'), noise(size - start.length, seed)]);

/** Only their first bytes are those of their kind. */
export const [pdf, png] = [fileOf('%PDF-1.4\n'), fileOf('\x89PNG\r\n\x1a\n')];

export const newFolder = () => mkdtempSync(join(tmpdir(), 'backroom-documents-'));

export async function download(api, path, headers = {}) {
  const response = await fetch(api.url + path, { headers: { authorization: `Bearer ${api.token}`, ...headers } });
  const bytes = Buffer.from(await response.arrayBuffer());
  const problem = response.ok ? undefined : JSON.parse(bytes.toString());
  return { status: response.status, headers: Object.fromEntries(response.headers), bytes, problem };
}

export function send(api, resource, parameters, bytes) {
  const path = `/api/resources/${resource}/uploads?${new URLSearchParams(parameters)}`;
  return api.post(path, bytes, { 'content-type': 'application/octet-stream' });
}

/** Gives the value that names the upload. */
export async function upload(api, resource, parameters, bytes) {
  const { status, body, text } = await send(api, resource, parameters, bytes);
  if (status !== 201) throw new Error(text);
  return { upload: body.upload };
}

export async function events({ app, home }, action) {
  await app.get(AuditLog).flush();
  return home.query(
    'SELECT actor, resource, keys, before, after, details FROM backroom.audit_events WHERE action = $1 ORDER BY id',
    [action],
  );
}

export async function sweepLater({ app, home }) {
  await home.query(`UPDATE backroom.uploads SET expires_at = expires_at - interval '3 hours'`);
  await app.get(Uploads).sweep();
}
