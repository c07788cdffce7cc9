import { fork } from 'node:child_process';
import { once } from 'node:events';

export interface ServerProcess {
  readonly url: string;
  ask(question: string): Promise<unknown>;
  stop(): Promise<void>;
  kill(): Promise<void>;
}

const PATIENCE_MS = 5000;

/** Runs one of `servers/`. It says its URL when it is ready, and ends when this process lets go of it or dies. */
export async function startServer(name: string, settings: object, env: NodeJS.ProcessEnv = {}): Promise<ServerProcess> {
  const inherited = Object.entries(process.env).filter(
    ([key]) => !/^(BACKROOM_|FOREST_|DATABASE_URL$|OPENSEARCH_URL$)/.test(key),
  );
  const child = fork(new URL(`../servers/${name}.js`, import.meta.url), {
    env: { ...Object.fromEntries(inherited), ...env, NODE_ENV: 'production', BENCH_SETTINGS: JSON.stringify(settings) },
    execArgv: [],
    // The standard output is kept for the table.
    stdio: ['ignore', 2, 2, 'ipc'],
    // Out of Ctrl-C's reach, so that things stop in order.
    detached: process.platform !== 'win32',
  });
  const exited = once(child, 'exit');
  const nextMessage = (): Promise<unknown> =>
    Promise.race([
      once(child, 'message').then(([message]): unknown => message),
      exited.then(([code]) => Promise.reject(new Error(`The ${name} server ended with ${code}.`))),
    ]);
  return {
    url: String(await nextMessage()),
    ask(question) {
      child.send(question);
      return nextMessage();
    },
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
    async stop() {
      if (child.connected) child.disconnect();
      const timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MS);
      await exited;
      clearTimeout(timer);
    },
  };
}
