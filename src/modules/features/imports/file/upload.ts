import { createHash, randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Problem } from '../../../../query/problem.js';
import { tooLarge } from './sheet.js';

const CHUNK = 64 * 1024;

/** A request's body, kept on disk for the length of the request. */
export class Upload {
  constructor(
    readonly handle: FileHandle,
    readonly size: number,
    readonly sha256: string,
  ) {}

  async read(position = 0, length = CHUNK): Promise<Buffer> {
    const { buffer, bytesRead } = await this.handle.read(Buffer.allocUnsafe(length), 0, length, position);
    return buffer.subarray(0, bytesRead);
  }

  async *chunks(start = 0, end = this.size): AsyncGenerator<Buffer> {
    for (let at = start; at < Math.min(end, this.size); at += CHUNK) yield this.read(at, Math.min(CHUNK, end - at));
  }
}

function checkHeaders(request: IncomingMessage): void {
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = request.headers;
  if (!/json|^multipart\//i.test(type) && encoding === 'identity' && !request.readableEnded) return;
  throw new Problem(415, 'unsupported_media_type', 'The body must be the file itself: no JSON, form or compression.', {
    hint: 'With curl, use `--data-binary @file -H "Content-Type: application/octet-stream"`.',
  });
}

async function store(
  request: IncomingMessage,
  handle: FileHandle,
  most: number,
  refusal: () => Problem,
): Promise<Upload> {
  const hash = createHash('sha256');
  let size = 0;
  try {
    // Keep the request open on an error, or our error response would be lost with it.
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > most) throw refusal();
      hash.update(chunk);
      await handle.writeFile(chunk);
    }
  } catch (error) {
    throw request.errored ? new Problem(400, 'unreadable_file', 'The upload was cut short.') : error;
  }
  if (size === 0) throw new Problem(400, 'empty_file', 'The file is empty.');
  return new Upload(handle, size, hash.digest('hex'));
}

/**
 * Saves the body to a temporary file. The file is unlinked as soon as it is created, so not even a crash leaves
 * anyone's data on the disk.
 */
export async function withUpload<T>(
  request: IncomingMessage,
  most: number,
  work: (upload: Upload) => Promise<T>,
  refusal = (): Problem => tooLarge('importBytes', `A file holds at most ${most} bytes.`),
): Promise<T> {
  checkHeaders(request);
  if (Number(request.headers['content-length']) > most) throw refusal();
  const path = join(tmpdir(), `backroom-${randomUUID()}`);
  const handle = await open(path, 'wx+', 0o600);
  try {
    await unlink(path);
    return await work(await store(request, handle, most, refusal));
  } finally {
    await handle.close();
  }
}
