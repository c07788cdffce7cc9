import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { recordLog } from '../nest/recorded-log.js';
import { SHORT_LIVED } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { outage, until } from '../support/waiting.js';
import { startWorker } from './worker.js';

const TYPESCRIPT = new URL('../support/jest/typescript.js', import.meta.url).href;

const log = recordLog();
let db, workers;

beforeEach(async () => {
  db = await createDatabase();
  workers = [];
});
afterEach(async () => {
  await Promise.all(workers.map((worker) => worker.close()));
  await db.drop();
});

async function start(register, options?) {
  const worker = await startWorker(db.url, register, options);
  workers.push(worker);
  return worker;
}

const queued = (task, where = 'true') =>
  db.query(`SELECT id FROM backroom.jobs WHERE task_identifier = $1 AND ${where}`, [task]);
const drained = (task) => until(async () => (await queued(task)).length === 0);

test('jobs added where no workers run are done elsewhere, once each, and a key keeps only the last', async () => {
  const done = [];
  const register = (name) => (jobs) => jobs.define('note', async ({ n }) => void done.push(`${name} ${n}`));
  const { jobs } = await start(register('idle'), { jobs: false });
  await jobs.add('note', { n: 1 });
  await jobs.add('note', { n: 2 }, { key: 'k' });
  await jobs.add('note', { n: 3 }, { key: 'k' });
  await jobs.add('note', { n: 4 }, { delayMs: 3_600_000 });
  await start(register('busy'));
  await start(register('busy'));
  await until(async () => (await queued('note')).length === 1);
  expect(done.sort()).toEqual(['busy 1', 'busy 3']);
});

test('a failure is logged and not retried', async () => {
  let runs = 0;
  const { jobs } = await start((jobs) => jobs.define('bad', () => Promise.reject(new Error(`run ${++runs}`))));
  await jobs.add('bad', {});
  await drained('bad');
  expect(log.lines.filter((line) => line.includes('bad'))).toEqual(['error Job bad failed: run 1']);
});

test('a task that is unknown, or defined too late, is an error', async () => {
  const { jobs } = await start(() => {});
  await expect(jobs.add('missing', {})).rejects.toThrow('not defined');
  expect(() => jobs.define('late', async () => {})).toThrow('before the workers start');
});

test('long jobs take two workers at most, so short ones pass them', async () => {
  let running = 0;
  let most = 0;
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const register = (jobs) => {
    jobs.define('short', async () => {});
    const build = async () => {
      most = Math.max(most, ++running);
      await released;
      running--;
    };
    jobs.define('build', build, { long: true });
  };
  // Queued beforehand, so that all the workers find them at the same moment.
  const { jobs } = await start(register, { jobs: false });
  for (let n = 0; n < 6; n++) await jobs.add('build', {});
  await start(register);
  await until(() => running >= 2);
  await jobs.add('short', {});
  await drained('short');
  release();
  await drained('build');
  expect(most).toBe(2);
});

test('jobs in one lane take turns, and leave a worker for another lane', async () => {
  const started = [];
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const build = async ({ name }) => void (started.push(name) && name.startsWith('slow') && (await released));
  const { jobs } = await start((jobs) => jobs.define('build', build, { long: true }));
  for (const name of ['slow 1', 'slow 2', 'slow 3']) await jobs.add('build', { name }, { key: name, lane: 'slow' });
  await jobs.add('build', { name: 'quick' }, { lane: 'quick' });
  await until(() => started.includes('quick'));
  expect(started).toHaveLength(2);
  release();
  await drained('build');
  expect(started.sort()).toEqual(['quick', 'slow 1', 'slow 2', 'slow 3']);
});

test('closing aborts a running job, and leaves none locked', async () => {
  const events = [];
  const { jobs, close } = await start((jobs) =>
    jobs.define('wait', async (_, signal) => {
      events.push('started');
      await once(signal, 'abort');
      events.push('aborted');
    }),
  );
  await jobs.add('wait', {});
  await until(() => events.length > 0);
  await close();
  expect([events, await queued('wait')]).toEqual([['started', 'aborted'], []]);
});

test('a repeating task outlives a worker killed in the middle of it, whose job is later removed', async () => {
  const script = fileURLToPath(new URL('doomed-worker.ts', import.meta.url));
  const child = fork(script, [db.url], { execArgv: [...SHORT_LIVED, '--import', TYPESCRIPT] });
  const exited = once(child, 'exit');
  let runs = 0;
  const register = (jobs) => jobs.repeat('sweep', 1, async () => void runs++);
  try {
    expect((await Promise.race([once(child, 'message'), exited]))[0]).toBe('working');
  } finally {
    child.kill('SIGKILL');
  }
  await exited;
  const [dead] = await queued('sweep', 'locked_at IS NOT NULL ORDER BY id');
  // Already there, so an instance that is running needs no restart to carry on.
  expect(await queued('sweep', `key = 'sweep'`)).toHaveLength(1);
  await start(register);
  await until(() => runs >= 2);
  expect(await queued('sweep')).toContainEqual(dead);

  await db.query(`UPDATE backroom._private_jobs SET locked_at = now() - interval '5 hours' WHERE id = $1`, [dead.id]);
  await start(register);
  expect(await queued('sweep')).not.toContainEqual(dead);
});

test('the upkeep that cron runs each minute restarts a repeating task whose next run was lost', async () => {
  let runs = 0;
  const { jobs } = await start((jobs) => jobs.repeat('rare', 3600, async () => void runs++));
  await until(async () => runs === 1 && (await db.query('SELECT FROM backroom._private_known_crontabs')).length === 1);
  await db.query(`SELECT FROM backroom.remove_job('rare')`);
  const [{ identifier }] = await db.query('SELECT identifier FROM backroom._private_known_crontabs');
  await jobs.add(identifier, {});
  await until(() => runs === 2);
  expect(await queued('rare', `run_at > now() + interval '59 minutes'`)).toHaveLength(1);
});

test('the workers carry on after the database goes away in the middle of a job, while a long one still runs', async () => {
  const done = [];
  let finish;
  const { jobs } = await start((jobs) => {
    jobs.define('caught', () => new Promise((resolve) => (finish = resolve)));
    jobs.define('build', async (_, signal) => void (await once(signal, 'abort')), { long: true });
    jobs.define('after', async () => void done.push('after'));
  });
  await jobs.add('caught', {});
  await jobs.add('build', {});
  await until(async () => finish && (await queued('build', 'locked_at IS NOT NULL')).length === 1);
  await outage(db, async () => {
    const logged = log.lines.length;
    finish();
    await until(() => log.lines.slice(logged).some((line) => /complete/i.test(line)));
  });
  await jobs.add('after', {});
  await drained('after');
  expect(done).toEqual(['after']);
});
