import { constants, type Stats } from 'node:fs';
import { open, realpath, rm, stat, writeFile } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { type Content, documentChanged, slicesOf } from './content.js';
import { keyOutsideRoot, type Storage } from './storage.js';

const versionOf = ({ dev, ino, size, mtimeMs }: Stats): string => [dev, ino, size, mtimeMs].join();

function ifAbsent(error: unknown): undefined {
  if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? '')) return;
  throw error;
}

async function readSlice(path: string, version: string, start: number, length: number): Promise<Buffer> {
  // The path may lead elsewhere by now, even to a pipe that would never answer.
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(ifAbsent);
  try {
    if (!file || versionOf(await file.stat()) !== version) throw documentChanged();
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, start);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file?.close();
  }
}

export class FolderStorage implements Storage {
  constructor(private readonly folder: string) {}

  async open(key: string): Promise<Content | undefined> {
    const root = await realpath(this.folder);
    const path = await realpath(join(root, key)).catch(ifAbsent);
    if (path === undefined) return undefined;
    // A symbolic link is followed, but only as far as the folder goes.
    const inside = relative(root, path);
    if (inside.split(sep)[0] === '..' || isAbsolute(inside)) throw keyOutsideRoot();
    const facts = await stat(path);
    if (!facts.isFile()) return undefined;
    return { size: facts.size, slice: (start, length) => readSlice(path, versionOf(facts), start, length) };
  }

  async put(key: string, content: Content): Promise<void> {
    const file = await open(join(this.folder, key), 'wx');
    try {
      await writeFile(file, slicesOf(content));
      // A record is about to name it, and has to find it after a crash.
      await file.sync();
    } finally {
      await file.close();
    }
  }

  remove(key: string): Promise<void> {
    return rm(join(this.folder, key), { force: true });
  }
}
