import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { parseScale, type Scale } from '../src/cli/demo/scale.js';
import { claimFolder } from '../src/cli/embedded/claim.js';
import { startEmbeddedPostgres } from '../src/cli/embedded/embedded-postgres.js';
import { type Lifetime, runUntilStopped } from '../src/cli/lifetime.js';
import { FULL_SCALE } from '../src/demo/index.js';
import { describeSetting, markdown } from './report.js';
import { judge, type Result } from './result.js';
import { openRig, type Rig } from './rig/rig.js';
import { seededDatabase } from './rig/seeded-database.js';
import { ALL_WORK } from './work/all.js';
import type { Work } from './work/work.js';

interface Flags {
  readonly scale: Scale;
  readonly only?: readonly Work[];
  readonly json?: string;
  readonly dataDir: string;
}

const NAMES = ALL_WORK.map(({ name }) => name);

function parseWork(text: string): Work[] {
  const asked = text.split(',');
  if (asked.some((name) => !NAMES.includes(name))) throw new InvalidArgumentError(`Choose from ${NAMES.join(', ')}.`);
  return ALL_WORK.filter(({ name }) => asked.includes(name));
}

function say(line: string): void {
  console.error(`${String(Math.round(process.uptime())).padStart(4)} s  ${line}`);
}

async function setUp(flags: Flags, { hold }: Lifetime): Promise<Rig> {
  const dataDir = path.resolve(flags.dataDir);
  const scale = flags.scale === 'full' ? FULL_SCALE : flags.scale;
  await hold(
    () => claimFolder(dataDir),
    (release) => release(),
  );
  say(`Starting PostgreSQL in ${dataDir}`);
  const { url } = await hold(
    // The demo writes less to its log than a server that is backed up would.
    () => startEmbeddedPostgres({ dataDir, settings: { wal_level: 'replica' }, say }),
    (postgres) => postgres.stop(),
    60_000,
  );
  const whole = await seededDatabase(url, scale);
  say('Starting Backroom and Forest, and building the segments');
  const rig = await openRig({ whole, tenth: () => seededDatabase(url, Number((scale / 10).toPrecision(12))) }, hold);
  for (const work of ALL_WORK) await work.restore?.(rig);
  await rig.bank.rebuildAll();
  return rig;
}

async function run(flags: Flags, lifetime: Lifetime): Promise<void> {
  const { only: chosen = ALL_WORK, json } = flags;
  const rig = await setUp(flags, lifetime);
  for (const work of chosen.filter(({ check }) => check)) {
    say(`Checking ${work.name}`);
    await work.check?.(rig);
  }
  const results: Result[] = [];
  for (const work of chosen) {
    say(`Timing ${work.name}`);
    results.push(...(await work.measure(rig).finally(() => work.restore?.(rig))));
  }
  const setting = await describeSetting(rig);
  say('Done');
  console.log(markdown(results, setting));
  const judged = results.map((result) => ({ ...result, ...judge(result) }));
  if (json !== undefined) writeFileSync(json, `${JSON.stringify({ setting, results: judged }, null, 2)}\n`);
}

const flags = new Command('npm run bench --')
  .description("time the demo beside Forest Admin's agent and the bare SQL")
  .option('--scale <n|full>', '1 gives 200,000 transactions, "full" 3,000,000', parseScale, 'full')
  .option('--only <names>', `some of ${NAMES.join(', ')}, with commas between`, parseWork)
  .option('--json <file>', 'also write the results there')
  .option('--data-dir <folder>', 'where the seeded data is kept between runs', '.backroom/bench')
  .parse()
  .opts<Flags>();

await runUntilStopped(async (lifetime) => {
  // Stays so if the run is interrupted.
  process.exitCode = 1;
  await run(flags, lifetime);
  process.exitCode = 0;
  process.emit('SIGTERM');
});
