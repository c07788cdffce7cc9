import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { createBankApp, DEMO_USERS, seedBank } from '../../src/demo/index.js';
import { signIn } from '../support/app.js';
import { createDatabase } from '../support/database.js';

const require = createRequire(import.meta.url);

// The headless shell draws no browser window around each page, which is most of a short test's work.
const executablePath = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, name)))
  .find((file) => existsSync(file));

/** `describe`, for tests that need Chromium. */
export function describeInBrowser(name, tests) {
  if (executablePath) return describe(name, tests);
  process.stderr.write(`Skipped the browser tests of ${name}: there is no Chromium on PATH.\n`);
  // eslint-disable-next-line no-restricted-syntax -- reported as skipped, which fails .ci/run
  describe.skip(name, tests);
}

/** The demo bank at a tiny scale. `api` is signed in as its administrator. */
export async function startBank(backroom = {}) {
  const db = await createDatabase();
  await seedBank({ databaseUrl: db.url, scale: 0.01 });
  const app = await createBankApp({ databaseUrl: db.url, backroom: { secret: 'a secret for the tests', ...backroom } });
  await app.listen(0, '127.0.0.1');
  const url = (await app.getUrl()) + (backroom.path ?? '');
  const stop = async () => {
    await app.close();
    await db.drop();
  };
  return { url, db, admin: DEMO_USERS[0], api: await signIn(url, DEMO_USERS[0]), stop };
}

export async function signInOn(page, { email, password }) {
  await page.getByLabel('Email').fill(email);
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Sign in' }).click();
}

/**
 * One server and one browser for the enclosing `describe`. A test fails if its pages log an error, break the content
 * security policy or call another host. `start` gives `{url, admin, stop}`, and the rest of it is passed on.
 */
export function useBrowser(start = startBank) {
  const sessions = new Map();
  let browser, contexts, faults, refusals;
  const ui: any = {
    /** A new tab at `address`. `as: null` stays signed out, and the other options are those of the browser context. */
    async open(address, { as = ui.admin, ...options }: any = {}) {
      const defaults = {
        viewport: { width: 1280, height: 800 },
        locale: 'en-US',
        timezoneId: 'Europe/Paris',
        reducedMotion: 'reduce',
      };
      const context = await browser.newContext({ ...defaults, storageState: sessions.get(as?.email), ...options });
      contexts.push(context);
      context.setDefaultTimeout(15_000);
      context.on('weberror', (error) => faults.push(error.error().message));
      context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
      const origins = [new URL(ui.url).origin, ui.provider?.url];
      context.on('request', (request) => origins.includes(new URL(request.url()).origin) || faults.push(request.url()));
      await context.addInitScript(
        `addEventListener('securitypolicyviolation', (event) => console.error('CSP: ' + event.violatedDirective))`,
      );
      const page = await context.newPage();
      await page.goto(ui.url + address);
      if (as && !sessions.has(as.email)) {
        await signInOn(page, as);
        await page.locator('.shell').waitFor();
        sessions.set(as.email, await context.storageState());
      }
      return page;
    },
    /** Chromium logs every 4xx as an error, so a test names those that it causes on purpose. */
    expectRefusal: (status) => refusals.push(`status of ${status} `),
  };
  beforeAll(async () => {
    Object.assign(ui, await start());
    browser = await require('playwright-core').chromium.launch({ executablePath });
  }, 120_000);
  beforeEach(() => {
    [contexts, faults, refusals] = [[], [], []];
  });
  afterEach(async () => {
    await Promise.all(contexts.map((context) => context.close()));
    expect(faults.filter((fault) => !refusals.some((refusal) => fault.includes(refusal)))).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    await ui.stop?.();
  });
  return ui;
}

/** Reads until the page has caught up, then asserts. */
export async function expectSoon(read, expected) {
  for (const deadline = Date.now() + 15_000; ; await new Promise((resolve) => setTimeout(resolve, 50))) {
    try {
      // Values from Playwright belong to another realm.
      return expect(JSON.parse(JSON.stringify(await read()))).toEqual(expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export async function expectAccessible(page) {
  await page.evaluate(readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8'));
  const { violations } = await page.evaluate(`axe.run({ resultTypes: ['violations'] })`);
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(
    [...serious].flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`)),
  ).toEqual([]);
}
