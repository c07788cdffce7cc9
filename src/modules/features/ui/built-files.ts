import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Problem, quote } from '../../../query/problem.js';

// The path goes through the package's root, so that it works from both src/ and dist/.
const FOLDER = new URL('../../../../dist/ui/', import.meta.url);
const ASSET_NAME = /^[\w-][\w.-]{0,100}\.(m?js|css|svg|wasm)$/;

interface Asset {
  readonly plain: Buffer;
  readonly gzipped: Buffer;
}

/** A name holds the hash of its content, so an entry never goes stale. */
const assets = new Map<string, Asset>();

async function read(name: string): Promise<Buffer | undefined> {
  try {
    return await readFile(new URL(name, FOLDER));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

export async function readShell(): Promise<string> {
  const shell = await read('index.html');
  if (!shell) throw new Problem(404, 'ui_not_built', 'The UI has not been built.', { hint: 'Run `npm run build`.' });
  return shell.toString();
}

export async function readAsset(name: string): Promise<Asset> {
  const known = assets.get(name);
  if (known) return known;
  const plain = ASSET_NAME.test(name) ? await read(`-/assets/${name}`) : undefined;
  if (!plain) throw new Problem(404, 'unknown_route', `The UI has no file ${quote(name)}.`);
  const asset = { plain, gzipped: await promisify(gzip)(plain, { level: 9 }) };
  assets.set(name, asset);
  return asset;
}
