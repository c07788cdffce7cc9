import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { READER } from '../../src/segments/synchronizer.js';
import { CHROMIUM as executablePath } from '../support/chromium.js';
import { lendTabs } from './tabs.js';

const require = createRequire(import.meta.url);

// A page is gone before its optimised code would have paid for the compiling.
const NO_OPTIMISING = '--js-flags=--no-maglev --no-turbofan';

let browser;
afterAll(() => browser?.close());

/** Runs each file of a folder as a part of this test file, so that the server and Playwright are loaded once for all. */
export async function includeSuites(folder) {
  for (const name of readdirSync(new URL(folder, import.meta.url)).sort()) await import(`./${folder}/${name}`);
}

/** `describe`, for tests that need Chromium. */
export function describeInBrowser(name, tests) {
  if (executablePath) return describe(name, tests);
  process.stderr.write(`Skipped the browser tests of ${name}: there is no Chromium on PATH.\n`);
  // eslint-disable-next-line no-restricted-syntax -- reported as skipped, which fails .ci/run
  describe.skip(name, tests);
}

export async function signInOn(page, { email, password }) {
  await page.getByLabel('Email').fill(email);
  await page.getByLabel('Password').fill(password);
  await page.getByRole('button', { name: 'Sign in' }).click();
}

/**
 * One server for the enclosing `describe`. A test fails if its pages log an error, break the content
 * security policy or call another host. `start` gives `{url, admin, stop}`, and the rest of it is passed on.
 */
export function useBrowser(start) {
  const sessions = new Map();
  let tabs, faults, refusals;

  async function watch(context) {
    context.setDefaultTimeout(15_000);
    context.on('weberror', (error) => faults.push(error.error().message));
    context.on('console', (message) => {
      if (message.type() === 'error') faults.push(`${message.text()} at ${message.location().url}`);
    });
    const origins = [new URL(ui.url).origin, ui.provider?.url];
    context.on('request', (request) => origins.includes(new URL(request.url()).origin) || faults.push(request.url()));
    await context.addInitScript(
      `addEventListener('securitypolicyviolation', (event) => console.error('CSP: ' + event.violatedDirective))`,
    );
  }

  async function enter(context, { email, password }) {
    if (sessions.has(email)) return context.addCookies(sessions.get(email));
    const request = { data: { email, password }, headers: { origin: new URL(ui.url).origin }, failOnStatusCode: true };
    await context.request.post(`${ui.url}/api/auth/session`, request);
    sessions.set(email, await context.cookies());
  }

  const ui: any = {
    /** A tab at `address`. `as: null` stays signed out, and the other options are those of the browser context. */
    async open(address, { as = ui.admin, ...options }: any = {}) {
      const page = await tabs.take(options);
      if (as) await enter(page.context(), as);
      await page.goto(ui.url + address);
      return page;
    },
    /** Call it before clearing away what a page shows: the page may still be asking for it. */
    leave: () => tabs.takeBack(),
    /** Chromium logs every 4xx as an error, so a test names those that it causes on purpose. */
    expectRefusal: (status) => refusals.push(`status of ${status} `),
    expectLostAnswer: () => refusals.push('net::ERR_CONNECTION_RESET'),
  };
  beforeAll(async () => {
    // On a busy machine a catch-up outlasts the usual wait, and a page would show the queue as it was before a save.
    Object.assign(READER, { waitMs: 4000 });
    Object.assign(ui, await start());
    browser ??= await require('playwright-core').chromium.launch({ executablePath, args: [NO_OPTIMISING] });
    tabs = lendTabs(browser, `${ui.url}/health/live`, watch);
  }, 120_000);
  beforeEach(() => {
    [faults, refusals] = [[], []];
  });
  afterEach(async () => {
    await tabs.takeBack();
    expect(faults.filter((fault) => !refusals.some((refusal) => fault.includes(refusal)))).toEqual([]);
  });
  afterAll(async () => {
    await Promise.all(browser?.contexts().map((context) => context.close()) ?? []);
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

const AXE = `axe.run(
  // What a dialog covers is checked by the tests that show it uncovered.
  document.querySelector('.mantine-Modal-content') ? { exclude: ['.sidebar', '.list-frame'] } : document,
  {
    resultTypes: ['violations'],
    rules: Object.fromEntries(
      axe._audit.rules.filter(({ impact }) => /minor|moderate/.test(impact)).map(({ id }) => [id, { enabled: false }]),
    ),
  },
).then(({ violations }) => violations)`;

/** The page has no fault that axe calls serious or critical. */
export async function expectAccessible(page) {
  if (!(await page.evaluate(`'axe' in window`)))
    await page.evaluate(readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8'));
  const violations = await page.evaluate(AXE);
  expect(
    [...violations].flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`)),
  ).toEqual([]);
}
