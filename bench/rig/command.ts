import path from 'node:path';
import { Command } from 'commander';
import { parseScale, type Scale } from '../../src/cli/demo/scale.js';
import { claimFolder } from '../../src/cli/embedded/claim.js';
import { type EmbeddedPostgres, startEmbeddedPostgres } from '../../src/cli/embedded/embedded-postgres.js';
import { type Lifetime, runUntilStopped } from '../../src/cli/runtime/lifetime.js';
import { FULL_SCALE } from '../../src/demo/index.js';

export interface BankFlags {
  readonly scale: Scale;
  readonly dataDir: string;
}

export function benchCommand(script: string, description: string): Command {
  return new Command(`npm run ${script} --`)
    .description(description)
    .option('--data-dir <folder>', 'where the seeded data is kept between runs', '.backroom/bench');
}

export function withScale(command: Command): Command {
  return command.option('--scale <n|full>', '1 gives 200,000 transactions, "full" 3,000,000', parseScale, 'full');
}

export const scaleOf = ({ scale }: BankFlags): number => (scale === 'full' ? FULL_SCALE : scale);

export function say(line: string): void {
  console.error(`${String(Math.round(process.uptime())).padStart(4)} s  ${line}`);
}

export interface BenchPostgres {
  readonly url: string;
  /** Stops the server, and starts it again at the same address once `during` is done. */
  restart(during: () => Promise<void>): Promise<void>;
}

export async function startPostgres(folder: string, { hold }: Lifetime): Promise<BenchPostgres> {
  const dataDir = path.resolve(folder);
  await hold(
    () => claimFolder(dataDir),
    (release) => release(),
  );
  say(`Starting PostgreSQL in ${dataDir}`);
  const start = (settings = {}): Promise<EmbeddedPostgres> =>
    startEmbeddedPostgres({ dataDir, settings: { wal_level: 'logical', max_wal_senders: 10, ...settings }, say });
  let server: EmbeddedPostgres = await hold(start, () => server.stop(), 60_000);
  const { url } = server;
  return {
    url,
    async restart(during) {
      await server.stop();
      await during();
      server = await start({ port: Number(new URL(url).port) });
    },
  };
}

/** Exits with 0 only if `work` ran to its end and gave true. */
export function runBench(work: (lifetime: Lifetime) => Promise<boolean>): Promise<never> {
  return runUntilStopped(async (lifetime) => {
    process.exitCode = 1;
    if (await work(lifetime)) process.exitCode = 0;
    process.emit('SIGTERM');
  });
}
