import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeFolder } from '../cli/folders.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** What `npm run` tells its scripts about this project must not reach an install elsewhere. */
const OURS = /^(npm_(package|lifecycle)_|npm_config_local_prefix$|INIT_CWD$|NODE_ENV$)/;

/** Gives the standard output. A failure carries both streams, since compilers report on the first. */
export function run(cwd, program, ...args) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OURS.test(name)));
  return new Promise<string>((resolve, reject) =>
    execFile(program, args, { cwd, env, maxBuffer: 1 << 26 }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    ),
  );
}

function copyOfProject() {
  const copy = makeFolder();
  const filter = (file) => !['node_modules', '.git', '.backroom'].includes(path.relative(ROOT, file));
  cpSync(ROOT, copy, { recursive: true, filter });
  return copy;
}

/** Packs the build that is there, where `prepack` would make it again. */
export async function packTarball() {
  const copy = copyOfProject();
  const name = await run(copy, 'npm', 'pack', '--ignore-scripts', '--silent');
  return path.join(copy, name.trim());
}

/** A repository of the working tree, which like any clone holds no build. */
export async function makeGitUrl() {
  const copy = copyOfProject();
  await run(copy, 'git', 'init', '--quiet');
  await run(copy, 'git', 'add', '--all');
  await run(copy, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-qnm', 'Install');
  const bare = path.join(makeFolder(0o755, 'backroom-git-'), 'backroom.git');
  await run(copy, 'git', 'clone', '--quiet', '--bare', '.', bare);
  return `git+file://${bare}`;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

/** Installs `source` in a new folder with that manifest. */
export async function install(source, manifest = {}) {
  const folder = makeFolder();
  writeFiles(folder, { 'package.json': manifest });
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
  return folder;
}

/** Every copy of every package in the folder. */
export function packagesIn(folder) {
  const { packages } = JSON.parse(readFileSync(path.join(folder, 'node_modules/.package-lock.json'), 'utf8'));
  return Object.entries<any>(packages).map(([at, { version }]) => ({ name: at.split('node_modules/').pop(), version }));
}

export async function expectUi(url) {
  const page = await (await fetch(`${url}/`)).text();
  const files = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, address]) => address);
  expect(files.map((file) => path.extname(file))).toEqual(expect.arrayContaining(['.js', '.css']));
  for (const file of files) expect([file, (await fetch(new URL(file, url))).status]).toEqual([file, 200]);
}
