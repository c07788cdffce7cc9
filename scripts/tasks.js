import path from 'node:path';
import { buildAfterInstall, prepare, run } from './project.js';

const root = path.join(import.meta.dirname, '..');

/** npm hands SIGTERM to the shell between us, and some shells die without handing it on. */
function stopWithParent() {
  const parent = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(watch);
    process.kill(process.pid, 'SIGTERM');
  }, 250).unref();
}

const tasks = {
  build: () => prepare(root, { rebuild: true }),
  prepare: () => buildAfterInstall(root),
  async start(args) {
    await prepare(root);
    // In this process, so that signals reach the server with nothing in between.
    process.argv.splice(2, Infinity, 'demo', ...args);
    await import('../dist/cli/main.js');
  },
  async bench([script, ...args]) {
    await prepare(root);
    await run(process.execPath, ['--import', '@swc-node/register/esm-register', `bench/${script}.ts`, ...args], {
      cwd: root,
    });
  },
  async test(args) {
    await prepare(root);
    // The tests keep both cores busy, so work on V8's other threads is not free. Workers inherit these.
    const flags = [
      '--min-semi-space-size=64',
      '--max-semi-space-size=64',
      '--initial-old-space-size=1024',
      '--single-threaded-gc',
      '--no-flush-bytecode',
    ];
    const env = { ...process.env, NODE_ENV: 'test' };
    await run(process.execPath, [...flags, 'node_modules/jest/bin/jest.js', ...args], { cwd: root, env });
  },
};

export async function runTask([name, ...args]) {
  stopWithParent();
  await tasks[name](args);
}
