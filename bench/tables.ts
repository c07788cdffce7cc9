import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { type Browser, chromium } from 'playwright-core';
import { createServer } from '../src/modules/server.js';
import { CHROMIUM } from '../test/support/chromium.js';
import { describeMachine, markdownTable } from './report.js';
import { benchCommand, runBench, say, startPostgres } from './rig/command.js';
import { emptyDatabase } from './rig/seeded-database.js';
import { median, time } from './timing.js';

const SIZES = [10, 1000];
const ROUNDS = 15;
const ADMIN = { email: 'admin@example.com', password: randomUUID() };

const nameOf = (index: number): string => `area${Math.floor(index / 20)}_thing${index % 20}s`;

/** Sixteen columns and two foreign keys, one of them to a table that all the others point at. */
function createTable(index: number): string {
  return `
    CREATE TABLE ${nameOf(index)} (
      id bigint PRIMARY KEY, tenant_id bigint REFERENCES ${nameOf(0)},
      owner_id bigint REFERENCES ${nameOf(Math.max(index - 1, 0))},
      name text, code text, email text, status text, amount_cents bigint, currency text, quantity integer, notes text,
      active boolean, settings jsonb, due_on date, created_at timestamptz, updated_at timestamptz);
    INSERT INTO ${nameOf(index)}
    SELECT n, 1, n, 'Name ' || n, 'C' || n, n || '@example.com', 'open', n * 99, 'EUR', n, NULL, true, '{}', now(), now(), now()
    FROM generate_series(1, 100) n;
    ANALYZE ${nameOf(index)}`;
}

async function serve(
  serverUrl: string,
  size: number,
): Promise<{ url: string; startMs: number; close(): Promise<void> }> {
  const databaseUrl = await emptyDatabase(serverUrl, `tables_${size}`);
  const client = new pg.Client(databaseUrl);
  await client.connect();
  for (let index = 0; index < size; index++) await client.query(createTable(index));
  await client.query('ANALYZE pg_class, pg_attribute, pg_constraint, pg_index, pg_type');
  await client.end();
  const started = performance.now();
  const server = await createServer({ databaseUrl, admin: ADMIN, secret: randomUUID() });
  return { url: await server.listen(0), startMs: performance.now() - started, close: () => server.close() };
}

/** Signs in. Returns a function that loads a list afresh and then opens another, and gives the time of each. */
async function visitor(browser: Browser, url: string): Promise<() => Promise<[number, number]>> {
  // Playwright's own waiting pauses ever longer, so the page checks at each frame, which its policy would forbid.
  const page = await (await browser.newContext({ bypassCSP: true })).newPage();
  await page.goto(url);
  await page.getByLabel('Email').fill(ADMIN.email);
  await page.getByLabel('Password').fill(ADMIN.password);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.locator('.sidebar').waitFor();
  const rowsOf = (index: number): Promise<unknown> =>
    page.waitForFunction(`document.querySelector('tbody a[href*="/r/${nameOf(index)}/"]')`);
  return async () => {
    await page.goto('about:blank');
    const first = await time(() => page.goto(`${url}/r/${nameOf(1)}`, { waitUntil: 'commit' }).then(() => rowsOf(1)));
    const click = `document.querySelector('.sidebar a[href$="/r/${nameOf(2)}"]').click()`;
    return [first, await time(() => page.evaluate(click).then(() => rowsOf(2)))];
  };
}

const { dataDir } = benchCommand('bench:tables', 'time the first list in a browser, with 10 tables and with 1,000')
  .parse()
  .opts<{ dataDir: string }>();

await runBench(async (lifetime) => {
  const postgres = await startPostgres(dataDir, lifetime);
  const browser = await lifetime.hold(
    () => chromium.launch({ executablePath: CHROMIUM }),
    (one) => one.close(),
  );
  const lanes = [];
  for (const size of SIZES) {
    say(`Making ${size} tables`);
    const { url, startMs } = await lifetime.hold(
      () => serve(postgres.url, size),
      (server) => server.close(),
    );
    lanes.push({ size, startMs, visit: await visitor(browser, url), times: [] as [number, number][] });
  }
  for (let round = 0; round < ROUNDS; round++) for (const lane of lanes) lane.times.push(await lane.visit());
  const rows = lanes.map(({ size, startMs, times }) =>
    [size, startMs, median(times.map(([first]) => first)), median(times.map(([, next]) => next))].map((figure) =>
      Math.round(figure).toLocaleString('en'),
    ),
  );
  const heading = ['Tables', 'First start (ms)', 'First list (ms)', 'Next list (ms)'];
  console.log(`${markdownTable([heading, ...rows])}\n\n${describeMachine()}`);
  return true;
});
