// Runs before anything is installed, so it uses Node's own modules alone.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const BUILD_INPUTS = ['src', 'ui', 'tsconfig.json', 'package.json', 'package-lock.json', 'scripts/project.js'];
const STAMP = 'dist/.built-from';
const BIN = 'dist/cli/main.js';

const readText = (file) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '');

/** Runs a program to its end, passing signals on. If it fails or is stopped, so are we. */
export async function run(program, args, options = {}) {
  const child = spawn(program, args, { stdio: 'inherit', ...options });
  let stopped = false;
  const forward = (signal) => {
    stopped = true;
    child.kill(signal);
  };
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const signal of signals) process.on(signal, forward);
  const [code] = await once(child, 'exit');
  for (const signal of signals) process.off(signal, forward);
  if (code !== 0 || stopped) process.exit(code || 1);
}

/** Compares versions, not dates: a checkout changes dates, and a production install is new but incomplete. */
export function isInstalled(root) {
  const packagesIn = (file) => JSON.parse(readText(path.join(root, file)) || '{}').packages ?? {};
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([name, wanted]) => name === '' || (installed[name] ? installed[name].version === wanted.version : wanted.optional),
  );
}

async function install(root) {
  console.log('Installing dependencies...');
  const verb = fs.existsSync(path.join(root, 'node_modules/.package-lock.json')) ? ['install', '--no-save'] : ['ci'];
  // The compiler is a development dependency, which NODE_ENV=production would leave out.
  const flags = ['--include=dev', '--include=optional', '--no-audit', '--no-fund', '--loglevel=error'];
  const env = { ...process.env, BACKROOM_INSTALLING: 'true' };
  await run('npm', [...verb, ...flags], { cwd: root, env, shell: process.platform === 'win32' });
}

/** Changes when a file that the build reads is edited, added, renamed or removed. */
export function fingerprint(root) {
  const hash = createHash('sha256');
  const visit = (name) => {
    const file = path.join(root, name);
    const found = fs.statSync(file, { throwIfNoEntry: false });
    if (found?.isFile()) hash.update(`${name}\0${found.size}\0`).update(fs.readFileSync(file));
    if (found?.isDirectory()) for (const entry of fs.readdirSync(file).sort()) visit(`${name}/${entry}`);
  };
  BUILD_INPUTS.forEach(visit);
  return hash.digest('hex');
}

const isBuilt = (root) => fs.existsSync(path.join(root, BIN)) && readText(path.join(root, STAMP)) === fingerprint(root);

async function build(root) {
  console.log('Building...');
  const builtFrom = fingerprint(root);
  fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true });
  await run(process.execPath, ['node_modules/typescript/bin/tsc'], { cwd: root });
  // Under any other NODE_ENV, the bundle would hold React's slow development build.
  const env = { ...process.env, NODE_ENV: 'production' };
  await run(process.execPath, ['node_modules/vite/bin/vite.js', 'build', 'ui'], { cwd: root, env });
  fs.chmodSync(path.join(root, BIN), 0o755);
  fs.writeFileSync(path.join(root, STAMP), builtFrom);
}

/** Keeps two commands from installing or building at once. A lock that is no longer touched is a dead one's. */
async function takeTurn(root) {
  const lock = path.join(root, '.preparing');
  for (let attempt = 0; ; attempt++) {
    try {
      fs.writeFileSync(lock, '', { flag: 'wx' });
      break;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
    if (attempt === 0) console.log('Waiting for another install or build in this folder...');
    if (Date.now() - fs.statSync(lock, { throwIfNoEntry: false })?.mtimeMs > 10_000) fs.rmSync(lock, { force: true });
    await sleep(250);
  }
  const heartbeat = setInterval(() => fs.writeFileSync(lock, ''), 1000);
  const release = () => {
    clearInterval(heartbeat);
    process.off('exit', release);
    fs.rmSync(lock, { force: true });
  };
  process.on('exit', release);
  return release;
}

/** Installs and builds, each only if needed. */
export async function prepare(root, { rebuild = false } = {}) {
  if (!rebuild && isInstalled(root) && isBuilt(root)) return;
  const release = await takeTurn(root);
  if (!isInstalled(root)) await install(root);
  if (rebuild || !isBuilt(root)) await build(root);
  release();
}

/**
 * For npm's `prepare`, the one script that builds an install from a git URL. It also follows every install in a clone:
 * one of our own, which builds next, and a production one, which has no compiler.
 */
export async function buildAfterInstall(root) {
  const hasCompiler = fs.existsSync(path.join(root, 'node_modules/vite'));
  if (process.env.BACKROOM_INSTALLING || !hasCompiler || isBuilt(root)) return;
  const release = await takeTurn(root);
  await build(root);
  release();
}
