import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../src/cli/runtime/lifetime.js';
import { Dice } from '../src/demo/seed/dice.js';
import { checkChain, checkSegments, checkWrites } from './load/aftermath.js';
import { killChecks, latencyRows, restartChecks, steadyChecks } from './load/findings.js';
import { filterOf, requestMix } from './load/mix.js';
import { writeOutside } from './load/outside-writer.js';
import { signInStaff } from './load/staff.js';
import { runTraffic, type Sample } from './load/traffic.js';
import { describeMachine, markdownTable } from './report.js';
import { followAdvice } from './rig/advice.js';
import { Bank, SECRET } from './rig/bank.js';
import { type BankFlags, benchCommand, runBench, say, scaleOf, startPostgres, withScale } from './rig/command.js';
import { copyOf, seededDatabase } from './rig/seeded-database.js';

interface Flags extends BankFlags {
  readonly users: number;
  readonly seconds: number;
}

const WARM_UP_SHARES = [0.25, 0.5, 1];
const WARM_UP_MS = 20_000;
const DOWN_MS = 3000;
const AFTER_FAULT_MS = 15_000;
const MEMORY_READINGS = 100;

const busyMs = (): number => cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);

async function run(flags: Flags, lifetime: Lifetime): Promise<boolean> {
  const postgres = await startPostgres(flags.dataDir, lifetime);
  const databaseUrl = await copyOf(await seededDatabase(postgres.url, scaleOf(flags)), 'load');
  const bank = await Bank.open(databaseUrl, lifetime.hold, { demoStaff: true });
  say('Building the segments and the advised indexes');
  await bank.rebuildAll();
  const found = await bank.query<{ reference: string }>(
    'SELECT reference FROM transactions WHERE reference IS NOT NULL ORDER BY hashint8(id) LIMIT 1000',
  );
  const terms = found.map(({ reference }) => reference);
  await followAdvice(bank, { search: terms[0] });
  await followAdvice(bank, { filter_group: filterOf('pending', 5000, 'past') });
  await bank.query('CHECKPOINT');
  const people = await signInStaff(bank.pool, bank.url, flags.users);
  const next = requestMix(new Dice('staff', 1), terms);
  const rows = Number(await bank.value('SELECT max(id) FROM transactions'));
  const stopWriting = new AbortController();
  const outside = writeOutside(bank.pool, new Dice('outside', 1), rows, stopWriting.signal);
  const all: Sample[][] = [];
  const during = async (work: () => Promise<unknown>, urls = [bank.url]): Promise<Sample[]> => {
    const samples = await runTraffic(urls, people, next, work());
    all.push(samples);
    return samples;
  };

  // Staff arrive by and by, and a cold process is several times slower than a warm one.
  for (const share of WARM_UP_SHARES) {
    all.push(await runTraffic([bank.url], people.slice(0, Math.ceil(people.length * share)), next, sleep(WARM_UP_MS)));
  }
  say(`${flags.users} users for ${flags.seconds} s`);
  const memory: number[] = [];
  const busyBefore = busyMs();
  const steady = await during(async () => {
    while (memory.length < MEMORY_READINGS) {
      await sleep((flags.seconds * 1000) / MEMORY_READINGS);
      memory.push((await bank.memory()) / 2 ** 20);
    }
  });

  const cost = (busyMs() - busyBefore) / steady.length;

  say('Restarting PostgreSQL');
  let backAt = 0;
  const restarting = await during(async () => {
    await sleep(2000);
    await postgres.restart(() => sleep(DOWN_MS));
    backAt = performance.now();
    await sleep(AFTER_FAULT_MS);
  });

  say('Starting a second instance, and killing the first');
  const second = await Bank.open(databaseUrl, lifetime.hold, { demoStaff: true });
  let killedAt = 0;
  const killing = await during(async () => {
    await sleep(AFTER_FAULT_MS);
    killedAt = performance.now();
    await bank.kill();
    await sleep(AFTER_FAULT_MS);
  }, [bank.url, second.url]);
  stopWriting.abort();
  say(`Checking, after ${await outside} outside writes`);

  const checks = [
    ...steadyChecks(steady, memory),
    ...restartChecks(restarting, backAt),
    ...killChecks(killing, killedAt),
    ...(await checkWrites(bank.pool, all.flat())),
    ...(await checkSegments(bank.pool, (name) => second.freshSize(name))),
    await checkChain(databaseUrl, SECRET),
  ];
  const verdicts = checks.map(({ what, found, passed }) => [what, found, passed ? 'met' : '**missed**']);
  const tables = [latencyRows(steady), [['Check', 'Found', 'Result'], ...verdicts]].map(markdownTable);
  const machine = `${describeMachine()}. All its processes together took ${cost.toFixed(1)} ms of a core a request.`;
  console.log([...tables, machine].join('\n\n'));
  return checks.every(({ passed }) => passed);
}

const flags = withScale(benchCommand('bench:load', 'put the demo under load, then break things under that load'))
  .option('--users <n>', 'each makes a request every 2 s', Number, 500)
  .option('--seconds <n>', 'how long the steady load lasts', Number, 600)
  .parse()
  .opts<Flags>();

await runBench((lifetime) => run(flags, lifetime));
