import { writeFileSync } from 'node:fs';
import { InvalidArgumentError } from 'commander';
import type { Lifetime } from '../src/cli/runtime/lifetime.js';
import { describeSetting, markdown } from './report.js';
import { judge, type Result } from './result.js';
import { type BankFlags, benchCommand, runBench, say, scaleOf, startPostgres, withScale } from './rig/command.js';
import { openRig, type Rig } from './rig/rig.js';
import { copyApart, seededDatabase } from './rig/seeded-database.js';
import { ALL_WORK } from './work/all.js';
import type { Work } from './work/work.js';

interface Flags extends BankFlags {
  readonly only?: readonly Work[];
  readonly json?: string;
}

const NAMES = ALL_WORK.map(({ name }) => name);

function parseWork(text: string): Work[] {
  const asked = text.split(',');
  if (asked.some((name) => !NAMES.includes(name))) throw new InvalidArgumentError(`Choose from ${NAMES.join(', ')}.`);
  return ALL_WORK.filter(({ name }) => asked.includes(name));
}

async function setUp(flags: Flags, chosen: readonly Work[], lifetime: Lifetime): Promise<Rig> {
  const [scale, { hold }] = [scaleOf(flags), lifetime];
  const { url } = await startPostgres(flags.dataDir, lifetime);
  const whole = await seededDatabase(url, scale);
  const apart = chosen.some((work) => work.apart) ? await copyApart(whole) : undefined;
  say('Starting Backroom and Forest, and building the segments');
  const rig = await openRig(
    { whole, apart, tenth: () => seededDatabase(url, Number((scale / 10).toPrecision(12))) },
    hold,
  );
  for (const work of ALL_WORK) await work.restore?.(rig);
  await rig.bank.rebuildAll();
  return rig;
}

async function run(flags: Flags, lifetime: Lifetime): Promise<boolean> {
  const { only: chosen = ALL_WORK.filter(({ onRequest }) => !onRequest), json } = flags;
  const rig = await setUp(flags, chosen, lifetime);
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
  return true;
}

const flags = withScale(benchCommand('bench', "time the demo beside Forest Admin's agent and the bare SQL"))
  .option('--only <names>', `some of ${NAMES.join(', ')}, with commas between`, parseWork)
  .option('--json <file>', 'also write the results there')
  .parse()
  .opts<Flags>();

await runBench((lifetime) => run(flags, lifetime));
