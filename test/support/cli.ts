import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { client } from './client.js';

const bin = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const running = new Set<ReturnType<typeof startCli>>();

/** Node's flags for a child process. It spends its life on loading, and is gone before optimised code would pay. */
export const SHORT_LIVED = [
  '--no-opt',
  '--min-semi-space-size=32',
  '--max-semi-space-size=32',
  `--import=${new URL('cheap-passwords.js', import.meta.url)}`,
];

/** The settings of whoever runs the tests must not reach the command. */
function cleanEnvironment() {
  const ours = /^(BACKROOM_(?!SECRET$)|FOREST_|DATABASE_URL$|PORT$|HOST$)/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !ours.test(name)));
}

/** Runs the built `backroom` command as a real process. Call `stopAllClis` after the tests. */
export function startCli(args: string[], { env = {}, cwd = undefined as string | undefined, script = bin } = {}) {
  const child = spawn(process.execPath, [...SHORT_LIVED, script, ...args], {
    cwd,
    env: { ...cleanEnvironment(), ...env },
  });
  const text = { stdout: '', stderr: '', output: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      text[name] += chunk;
      text.output += chunk;
    });
  }
  const exited = once(child, 'close').then(([code]) => {
    running.delete(cli);
    return { code, ...text };
  });
  /** Gives the first match in either stream. Fails, with the output, if the command ends first. */
  const waitFor = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(text.output);
        if (match) resolve(match);
      };
      child.stdout.on('data', look);
      child.stderr.on('data', look);
      look();
      exited.then(({ code }) => reject(new Error(`Ended with ${code} before printing ${pattern}:\n${text.output}`)));
    });
  const cli = {
    pid: child.pid,
    exited,
    waitFor,
    output: () => text.output,
    url: async () => (await waitFor(/is ready at (http:\S+)\s/))[1],
    stop: (signal: NodeJS.Signals = 'SIGTERM') => {
      child.kill(signal);
      return exited;
    },
  };
  running.add(cli);
  return cli;
}

/** Runs a command that ends by itself, and gives `{ code, stdout, stderr, output }`. */
export const runCli = (...args: Parameters<typeof startCli>) => startCli(...args).exited;

export const stopAllClis = () => Promise.all([...running].map((cli) => cli.stop()));

/** Gives a token, or undefined when the server refuses. */
export async function signInAt(url: string, email: string, password: string) {
  return (await client(url).post('/api/auth/tokens', { email, password })).body.token;
}
